"""Which distribution requires which: by its metadata if it is installed, else by the lock."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from functools import cached_property

from provenance_audit.dependencies.installed.inventory import Installed
from provenance_audit.dependencies.locked.versions import Locked
from provenance_audit.dependencies.markers import marker_holds
from provenance_audit.dependencies.requirement import Requirement


class RequirementGraph:
    def __init__(
        self, installed: Installed, python_version: tuple[int, int], locked: Locked | None = None
    ) -> None:
        self._locked = locked
        self._installed = installed
        self._python_version = python_version
        self._required: dict[tuple[str, frozenset[str]], list[Requirement]] = {}

    def stands_for(self, requirement: Requirement) -> set[str]:
        """All that declaring it declares: itself, what its extras require, and a metapackage's parts.

        Other markers are not weighed: what an extra brings on Windows is declared everywhere.
        """
        seen, pending = set(), [requirement]
        while pending:
            current = pending.pop()
            if (current.name, current.extras) in seen:
                continue
            seen.add((current.name, current.extras))
            distribution = self._installed.get(current.name)
            if distribution and (current.extras or distribution.is_metapackage):
                for required in distribution.requirements:
                    extras = required.for_extras
                    if not current.extras.isdisjoint(extras) or (not extras and distribution.is_metapackage):
                        pending.append(required)
            elif current.extras and self._locked:
                pending += self._locked.brought_by_extras(current)
        return {name for name, _ in seen}

    def paths_from(self, roots: Iterable[Requirement]) -> dict[str, tuple[str, ...]]:
        """For all that the roots bring in, the shortest path from a root to it, both included."""
        paths: dict[str, tuple[str, ...]] = {}
        seen = set()
        pending: deque[tuple[Requirement, tuple[str, ...]]] = deque((root, ()) for root in roots)
        while pending:
            current, above = pending.popleft()
            if (current.name, current.extras) not in seen:
                seen.add((current.name, current.extras))
                path = paths.setdefault(current.name, (*above, current.name))
                pending += ((required, path) for required in self._required_by(current))
        return paths

    def _required_by(self, requirement: Requirement) -> list[Requirement]:
        key = requirement.name, requirement.extras
        if key not in self._required:
            self._required[key] = list(self._find_required(requirement))
        return self._required[key]

    def _find_required(self, requirement: Requirement) -> Iterator[Requirement]:
        distribution = self._installed.get(requirement.name)
        pin = self._locked.pin(requirement.name) if self._locked and not distribution else None
        for required in distribution.requirements if distribution else pin.requires if pin else ():
            extras = required.for_extras
            if required.name in self._known and any(
                not required.has_condition or marker_holds(required.marker, self._python_version, extra)
                for extra in (requirement.extras.intersection(extras) if extras else [""])
            ):
                yield required

    @cached_property
    def _known(self) -> set[str]:
        return {*self._installed.distributions, *(self._locked.absent if self._locked else ())}

    def requirers(self, name: str) -> list[str]:
        """The distributions that need it, extras aside."""
        return self._requirers.get(name, [])

    @cached_property
    def _requirers(self) -> dict[str, list[str]]:
        requirers = defaultdict(list)
        for name in sorted(self._known):
            for required in dict.fromkeys(found.name for found in self._required_by(Requirement(name))):
                requirers[required].append(name)
        return requirers
