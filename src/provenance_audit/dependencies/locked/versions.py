"""All that a project pins, from its lock files and its declarations together."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

from provenance_audit.dependencies.declared.manifest import Kind, Manifest, line_span
from provenance_audit.dependencies.locked.finding import Unread, find_locks, is_for_development
from provenance_audit.dependencies.locked.lock import Lock, Pin
from provenance_audit.dependencies.markers import admits
from provenance_audit.dependencies.name_guessing import surely_provides
from provenance_audit.dependencies.requirement import Requirement
from provenance_audit.dependencies.specifiers import exact_version
from provenance_audit.facts import Problem
from provenance_audit.phrases import first_few
from provenance_audit.project import Project, name_of, parent_of
from provenance_audit.result import Diagnostic

# Their environments are a matrix, whose pins contradict each other on purpose.
TASK_RUNNER_FILES = ("tox.ini", "tox.toml", "hatch.toml", "noxfile.py")
_NAMES_SHOWN = 8
_UNREAD_SHOWN = 30


class Locked:
    """Of two pins of one name, that of the earlier lock counts."""

    def __init__(self, project: Project, manifests: Sequence[Manifest]) -> None:
        self._project = project
        self._python = project.environment.python_version
        self._manifests = manifests

    @cached_property
    def _found(self) -> list[Lock | Unread]:
        return list(find_locks(self._project, self._manifests))

    @cached_property
    def unread(self) -> list[Unread]:
        return [found for found in self._found if isinstance(found, Unread)]

    @cached_property
    def locks(self) -> list[Lock]:
        return [*(found for found in self._found if isinstance(found, Lock)), *self._declared_pins()]

    @cached_property
    def chosen(self) -> dict[str, tuple[Pin, Lock]]:
        """The pins that hold for the project's Python on this platform."""
        chosen: dict[str, tuple[Pin, Lock]] = {}
        for lock in self.locks:
            for name, pin in lock.pins_for(self._python).items():
                first, source = chosen.setdefault(name, (pin, lock))
                if pin.version == first.version and lock is not source:
                    # A constraint that is also asked for, or a plain pin beside a hashed one.
                    merged = first._replace(hashes=first.hashes or pin.hashes)
                    chosen[name] = merged, lock if source.only_limits else source
        return chosen

    def pin(self, name: str) -> Pin | None:
        return self.chosen[name][0] if name in self.names and name in self.chosen else None

    def version(self, name: str) -> str | None:
        pin = self.pin(name)
        return (pin.version or None) if pin else None

    @cached_property
    def names(self) -> dict[str, list[tuple[Pin, Lock]]]:
        """Every pin, on any platform. Most runs need no more, and weighing markers is slow."""
        names: dict[str, list[tuple[Pin, Lock]]] = {}
        for lock in self.locks:
            for pin in lock.pins:
                names.setdefault(pin.name, []).append((pin, lock))
        return names

    @cached_property
    def absent(self) -> set[str]:
        """Those for which the lock must speak: all with no environment, else those that were not fetched."""
        environment = self._project.environment
        names = environment.unread.keys() if environment.search_path else self.names.keys()
        return names - {manifest.name for manifest in self._manifests}

    def providers(self, module: str) -> list[str]:
        """Of those that are absent and whose requirers are known, the ones named for this module."""
        return [name for name in self._pulled_in if surely_provides(name, module)]

    def brought_by_extras(self, requirement: Requirement) -> Iterator[Requirement]:
        """Where the lock does not say which requirement an extra adds, any may be."""
        for pin, lock in self.names.get(requirement.name, ()):
            for required in pin.requires:
                if not lock.names_extras or not requirement.extras.isdisjoint(required.for_extras):
                    yield required

    @cached_property
    def _pulled_in(self) -> list[str]:
        if not self.absent or self._project.environment.search_path:
            return sorted(self.absent)
        required = {each.name for lock in self.locks for pin in lock.pins for each in pin.requires}
        return sorted(required & self.absent)

    @property
    def problems(self) -> Iterator[Problem]:
        for unread in self.unread:
            if unread.is_damaged:
                yield Problem(line_span(unread.path, unread.line or 1), unread.cause)

    def diagnostics(self, installed: Mapping[str, str | None]) -> Iterator[Diagnostic]:
        """`installed` has the environment's versions."""
        by_cause: dict[str, list[str]] = {}
        for name, cause in self._project.environment.unread.items():
            by_cause.setdefault(cause, []).append(name)
        for cause, names in by_cause.items():
            yield Diagnostic("not-fetched", f"left unread ({cause}): {first_few(names, _UNREAD_SHOWN)}")
        for unread in self.unread:
            if not unread.is_damaged:
                yield Diagnostic("unread-lock", str(unread), unread.path)
        differing: dict[str, list[str]] = {}
        for name, version in installed.items():
            for path, versions in self._other_versions(name, version or ""):
                differing.setdefault(path, []).append(f"{name} {version} (pinned: {versions})")
        for path, names in differing.items():
            message = f"the libraries that were read differ from {path}: {first_few(names, _NAMES_SHOWN)}"
            yield Diagnostic("differs-from-lock", message, path)

    def _other_versions(self, name: str, version: str) -> Iterator[tuple[str, str]]:
        """Each folder's first lock that pins the name, if not to this version."""
        by_folder: dict[str, Lock] = {}
        for _, lock in self.names.get(name, ()):
            if not by_folder or not is_for_development(lock.path):
                by_folder.setdefault(parent_of(lock.path).removesuffix("requirements").rstrip("/"), lock)
        for lock in by_folder.values():
            pins = [pin for pin, source in self.names[name] if source is lock]
            if len(pins) > 1 or pins[0].marker:
                pins = [*lock._replace(pins=tuple(pins), roots=()).pins_for(self._python).values()]
            if pins and not any(pin.is_direct or admits(f"=={pin.version}", version) for pin in pins):
                yield lock.path, pins[0].version

    def _declared_pins(self) -> Iterator[Lock]:
        by_file: dict[str, list[Pin]] = {}
        declarations = (d for manifest in self._manifests for d in manifest.declarations)
        for declaration in sorted(declarations, key=lambda declaration: declaration.group.kind.value):
            required, path = declaration.requirement, declaration.span.path
            is_read = path.endswith((".txt", ".pip")) or name_of(path) in TASK_RUNNER_FILES
            if is_read or declaration.group.kind is Kind.BUILD or declaration.maybe_not_python:
                continue
            if not required.is_direct and (version := exact_version(required.specifier)):
                by_file.setdefault(path, []).append(Pin(required.name, version, required.marker))
        for path, pins in by_file.items():
            yield Lock(path, tuple(pins), is_complete=False, only_limits=True, names_extras=False)
