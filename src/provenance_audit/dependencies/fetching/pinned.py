"""`--fetch`: the environment that the project's pins describe."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from provenance_audit.dependencies.fetching.failures import Failure, FetchError
from provenance_audit.dependencies.fetching.fetcher import Fetcher, open_fetcher
from provenance_audit.dependencies.fetching.options import FetchOptions
from provenance_audit.dependencies.fetching.resolving import Answer, Question
from provenance_audit.dependencies.fetching.wanted import Wanted
from provenance_audit.dependencies.locked.lock import Pin
from provenance_audit.dependencies.markers import PythonVersion, marker_holds
from provenance_audit.dependencies.requirement import BadRequirement, Requirement, parse_requirement
from provenance_audit.errors import AuditError
from provenance_audit.phrases import first_few
from provenance_audit.project import Environment, Project, environment_of_wheels

FROM_LOCATION = "from a path or a URL"
_FROM_OTHER_INDEX = "from an index that neither pip nor uv is set up for here"
# What is not pinned follows new releases, so that a laptop does not fall behind CI.
_FRESH_SECONDS = 24 * 3600


def fetch_pins(project: Project, dev_groups: Sequence[str], options: FetchOptions) -> Environment:
    """Of the project's own environment, only the Python version is used."""
    wanted = Wanted(project, dev_groups)
    python = project.environment.python_version
    if faults := [*map(str, wanted.locked.unread)]:
        raise AuditError("\n".join([*faults, "so the versions to fetch are not known"]))
    if wanted.says_nothing:
        return Environment("no environment (the project declares nothing to fetch)", python)
    with open_fetcher(python, options) as fetcher:
        gathering = _Gathering(wanted, fetcher, python)
        gathering.run()
        if fetcher.unread and not fetcher.wheels:
            environment = Environment("no environment (no library could be fetched)", python)
        else:
            description = f"wheels fetched for Python {python[0]}.{python[1]} ({gathering.sources})"
            environment = environment_of_wheels(fetcher.site_packages(), description, python)
        unlocked = dict.fromkeys(wanted.unlocked - wanted.own - fetcher.wheels.keys(), "not in the lock")
        return replace(environment, unread=dict(sorted((unlocked | fetcher.unread).items())))


def required_by(lines: Iterable[str], extras: Iterable[str], python: PythonVersion) -> Iterator[Requirement]:
    """Those of a wheel's `Requires-Dist` lines that hold."""
    extras = ["", *extras]
    for line in lines:
        if len(extras) > 1 or not re.search(r"\bextra *==", line):
            with suppress(BadRequirement):
                required = parse_requirement(line)
                if any(marker_holds(required.marker, python, extra) for extra in extras):
                    yield required


class _Gathering:
    """Pins are fetched as they stand, even if they contradict each other. The rest is resolved."""

    def __init__(self, wanted: Wanted, fetcher: Fetcher, python: PythonVersion) -> None:
        self._wanted = wanted
        self._fetcher = fetcher
        self._python = python
        self._chosen = wanted.locked.chosen
        self._seen: set[Requirement] = set()
        self._has_resolved = False

    @property
    def sources(self) -> str:
        paths = [
            *dict.fromkeys(
                lock.path for name, (_, lock) in self._chosen.items() if name in self._fetcher.wheels
            )
        ]
        pinned = [f"pinned in {first_few(paths, 3)}"] * bool(paths)
        return "; ".join(pinned + ["resolved from the declarations"] * self._has_resolved) or "none is needed"

    def run(self) -> None:
        locked = [Requirement(name) for name, (_, lock) in self._chosen.items() if not lock.only_limits]
        declared = [required for group in self._wanted.groups for required in group]
        self._fetch(self._chosen[each.name][0] for each in (*locked, *declared) if each.name in self._chosen)
        if groups := [found for group in (*self._wanted.groups, locked) if (found := self._unpinned(group))]:
            self._has_resolved = True
            self._resolve_all(groups)

    def _fetch(self, pins: Iterable[Pin]) -> None:
        fetcher = self._fetcher
        new = {pin.name: pin for pin in pins if pin.name not in fetcher.wheels}
        fetcher.fetch([pin for pin in new.values() if not self._is_left_out(pin.name, pin)])

    def _is_left_out(self, name: str, pin: Pin | None = None) -> bool:
        fetcher, wanted = self._fetcher, self._wanted
        if name in wanted.own:
            return True
        if name in wanted.direct:
            fetcher.unread[name] = FROM_LOCATION
        elif pin and pin.lacks_wheel:
            fetcher.unread[name] = Failure.NO_WHEEL.value
        elif name in wanted.private and not (pin and fetcher.has(pin)) and fetcher.settings.is_only_public:
            fetcher.unread[name] = _FROM_OTHER_INDEX
        return name in fetcher.unread

    def _unpinned(self, pending: Sequence[Requirement]) -> list[Requirement]:
        """Follows requirements through the pinned wheels, to those that no pin settles."""
        unpinned = []
        while pending := [each for each in dict.fromkeys(pending) if each not in self._seen]:
            self._seen.update(pending)
            self._wanted.direct.update(e.name for e in pending if e.is_direct and e.name not in self._chosen)
            self._fetch(self._chosen[each.name][0] for each in pending if each.name in self._chosen)
            following: list[Requirement] = []
            for each in pending:
                if each.name not in self._chosen:
                    unpinned += [each] * (
                        not self._is_left_out(each.name) and not self._is_for_elsewhere(each)
                    )
                elif not self._chosen[each.name][1].is_complete and (
                    wheel := self._fetcher.wheels.get(each.name)
                ):
                    following += required_by(wheel.seal.requires, each.extras, self._python)
            pending = following
        return unpinned

    def _is_for_elsewhere(self, required: Requirement) -> bool:
        """A lock has it, but for another platform or Python."""
        return any(lock.is_complete for _, lock in self._wanted.locked.names.get(required.name, ()))

    def _resolve_all(self, groups: list[list[Requirement]]) -> None:
        everything = [each for group in groups for each in group]
        try:
            self._take(self._resolve(everything))
        except FetchError as error:
            if error.kind is Failure.INDEX or len(groups) == 1:
                self._give_up(error, everything)
                return
            # Extras and groups may exclude each other. Each gets what those before it have left open.
            for group in groups:
                try:
                    self._take(self._resolve(group))
                except FetchError as again:
                    if again.kind is Failure.CONFLICT and group is not groups[0]:
                        self._fetcher.unread |= dict.fromkeys(again.names, again.kind.value)
                    else:
                        self._give_up(again, group)

    def _give_up(self, error: FetchError, group: Sequence[Requirement]) -> None:
        self._fetcher.give_up([error])
        # It was tolerated, so the rest may still be had.
        rest = [each for each in group if each.name not in self._fetcher.unread]
        if rest and len(rest) < len(group):
            self._resolve_all([rest])
        else:
            self._fetcher.unread |= {each.name: error.kind.value for each in rest}

    def _resolve(self, wanted: list[Requirement]) -> Answer:
        fetcher = self._fetcher
        withheld = [name for name in self._wanted.private if name not in fetcher.wheels]
        withheld = withheld if withheld and fetcher.settings.is_only_public else []
        excluded = {*self._wanted.own, *self._wanted.direct, *fetcher.unread, *withheld} - {""}
        pins = [Requirement(name, specifier=f"=={pin.version}") for name, (pin, _) in self._chosen.items()]
        limits = [each for lock in self._wanted.locked.locks for each in lock.limits]
        limits = [each for each in limits if marker_holds(each.marker, self._python)]
        loose = Question(wanted, limits, excluded | fetcher.wheels.keys())
        held = Question(wanted, limits + [each for each in pins if each.name not in excluded], excluded)
        return fetcher.resolve([held, loose], _FRESH_SECONDS)

    def _take(self, answer: Answer) -> None:
        # A pin may still have a wheel for another Python or platform.
        pinned = [name for name in (*answer.versions, *answer.without_wheel) if name in self._chosen]
        self._fetcher.unread |= {
            name: Failure.NO_WHEEL.value for name in answer.without_wheel if name not in self._chosen
        }
        resolved = [
            Pin(name, version) for name, version in answer.versions.items() if name not in self._chosen
        ]
        self._fetch([*(self._chosen[name][0] for name in pinned), *resolved])
