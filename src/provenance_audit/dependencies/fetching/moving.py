"""The project's environment as it would be with some distributions at other versions."""

import re
import tempfile
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from provenance_audit.dependencies.fetching.failures import Failure, FetchError
from provenance_audit.dependencies.fetching.fetcher import Fetcher, open_fetcher
from provenance_audit.dependencies.fetching.options import FetchOptions
from provenance_audit.dependencies.fetching.pinned import required_by
from provenance_audit.dependencies.fetching.resolving import Question
from provenance_audit.dependencies.fetching.store import SITE
from provenance_audit.dependencies.fetching.views import Layer, make_view
from provenance_audit.dependencies.fetching.wanted import Wanted
from provenance_audit.dependencies.installed.inventory import Installed
from provenance_audit.dependencies.locked.lock import BadLock, Pin
from provenance_audit.dependencies.markers import admits
from provenance_audit.dependencies.requirement import Requirement
from provenance_audit.project import Environment, Project, required_lines
from provenance_audit.similar_names import normalise

_FRESH_SECONDS = 600


class Move(NamedTuple):
    name: str
    old: str | None  # None if it is not there today
    new: str


class Moved(NamedTuple):
    environment: Environment
    moves: tuple[Move, ...]  # the named ones, then what must move or come with them


@contextmanager
def fetch_moved(
    project: Project, dev_groups: Sequence[str], targets: Mapping[str, str | None], options: FetchOptions
) -> Iterator[Moved]:
    """A target of None is the newest for the project's Python. The environment lasts as long as the block."""
    today = project.environment
    installed = Installed(today)
    with open_fetcher(today.python_version, options._replace(tolerate=None)) as fetcher:
        mover = _Mover(project, Wanted(project, dev_groups), installed, fetcher)
        moves = mover.moves({normalise(name): version for name, version in targets.items()})
        fetcher.fetch([Pin(move.name, move.new) for move in moves])
        site = fetcher.site_packages()
    with tempfile.TemporaryDirectory(prefix="provenance-moved-", ignore_cleanup_errors=True) as folder:
        gone = [found for move in moves if (found := installed.get(move.name))]
        views = []
        for number, old in enumerate(today.site_packages):
            hidden = (path for found in gone if found.site == str(old) for path in found.paths)
            views.append(Path(folder).resolve() / str(number) / SITE)
            views[-1].mkdir(parents=True)
            make_view(views[-1], [Layer(site)] * (number == 0) + [Layer.without(old, hidden)])
        sites = tuple(views) or (site,)
        moved = {move.name for move in moves}
        environment = replace(
            today,
            location=today.location or site,
            site_packages=sites,
            search_path=(*sites, *today.search_path[len(today.site_packages) :]),
            unread={name: why for name, why in today.unread.items() if name not in moved} | fetcher.unread,
        )
        yield Moved(environment, moves)


class _Mover:
    def __init__(self, project: Project, wanted: Wanted, installed: Installed, fetcher: Fetcher) -> None:
        self._python = project.environment.python_version
        self._wanted = wanted
        self._fetcher = fetcher
        self._declared = [each for group in wanted.groups for each in group]
        # What is the project's own or on no index stays as it is.
        editable = {name for name, found in installed.distributions.items() if found.editable_sources}
        self._fixed = {*wanted.own, *wanted.direct, *editable} - {""}
        self._today = {
            name: found.version for name, found in installed.distributions.items() if found.version
        }
        self._requires = {
            name: list(required_by(required_lines(found.folder), self._extras(name), self._python))
            for name, found in installed.distributions.items()
            if name not in wanted.own
        }

    def moves(self, targets: Mapping[str, str | None]) -> tuple[Move, ...]:
        named = {name: self._version(name, version) for name, version in targets.items()}
        wanted = [Requirement(name, self._extras(name), specifier=f"=={new}") for name, new in named.items()]
        below = self._below(named)
        # A pin that today's environment breaks already is not the move's fault.
        limits = [
            each for each in self._held(named) if admits(each.specifier, self._today.get(each.name, ""))
        ]
        users = {
            name: [each for each in requires if each.name in below and each.specifier]
            for name, requires in self._requires.items()
            if name not in below
        }
        users = {name: ranges for name, ranges in users.items() if ranges and self._is_needed(name)}
        in_the_way = [
            Requirement(name, self._extras(name))
            for name, ranges in users.items()
            if any(each.name in named and not admits(each.specifier, named[each.name]) for each in ranges)
        ]
        movable = {each.name for each in in_the_way} - self._fixed
        staying = [each for name, ranges in users.items() if name not in movable for each in ranges]
        everyone = [Requirement(name, self._extras(name)) for name in users.keys() - self._fixed]
        excluded = self._fixed - named.keys()
        preferred = {
            name: version for name, version in self._today.items() if re.fullmatch(r"\d[\w.!+]*", version)
        }
        questions = [
            Question([*wanted, *in_the_way], [*limits, *staying], excluded, preferred),
            Question([*wanted, *everyone], limits, excluded, preferred),
        ]
        answer = self._resolve(questions, named)
        self._fetcher.unread |= {
            n: Failure.NO_WHEEL.value for n in answer if not answer[n] and n not in self._today
        }
        others = {name: new for name, new in sorted(answer.items()) if new and not self._is_at(name, new)}
        return tuple(Move(name, self._today.get(name), new) for name, new in (named | others).items())

    def _resolve(self, questions: Sequence[Question], named: Mapping[str, str]) -> dict[str, str]:
        """ "" for one that has no wheel."""
        try:
            answer = self._fetcher.resolve(questions, _FRESH_SECONDS)
        except FetchError as error:
            if error.kind is not Failure.CONFLICT:
                raise
            moves = " and ".join(f"{name} {version}" for name, version in named.items())
            cause = str(error).partition("\n")[2]
            raise FetchError(
                error.kind, named, f"{moves} conflicts with the project's other pins\n{cause}"
            ) from None
        return dict.fromkeys(answer.without_wheel, "") | answer.versions

    def _version(self, name: str, version: str | None) -> str:
        """As the index spells it."""
        shown = f"{name} {version}" if version else name
        try:
            Pin(name, version or "0").checked()
        except BadLock as error:
            raise FetchError(Failure.UNKNOWN, [name], f"cannot fetch {shown[:100]}: {error}") from None
        question = Question(
            [Requirement(name, specifier=f"=={version}" if version else "")], excluded=self._fixed - {name}
        )
        python = "{}.{}".format(*self._python)
        try:
            answer = self._fetcher.resolve([question], _FRESH_SECONDS)
        except FetchError as error:
            cause = str(error).partition("\n")[2]
            if error.kind is not Failure.CONFLICT or "Python" not in cause:
                raise
            message = f"{shown} conflicts with the project's Python, {python}\n{cause}"
            raise FetchError(error.kind, [name], message) from None
        if name not in answer.versions:
            message = f"{shown} has no wheel for Python {python}, and a source release is never built"
            raise FetchError(Failure.NO_WHEEL, [name], message)
        return answer.versions[name]

    def _is_at(self, name: str, version: str) -> bool:
        return name in self._today and admits(f"=={version}", self._today[name])

    def _extras(self, name: str) -> frozenset[str]:
        return frozenset(extra for each in self._declared if each.name == name for extra in each.extras)

    def _is_needed(self, name: str) -> bool:
        """A leftover in the environment holds nothing back."""
        return not self._declared or name in self._needed

    @cached_property
    def _needed(self) -> set[str]:
        return self._below({each.name for each in self._declared})

    def _below(self, names: Collection[str]) -> set[str]:
        """These, and all that they require today."""
        found = set(names)
        pending = list(names)
        while pending:
            new = {each.name for each in self._requires.get(pending.pop(), ())} - found
            found |= new
            pending += new
        return found

    def _held(self, named: Collection[str]) -> list[Requirement]:
        """The declarations that the move must respect. What a library requires is pinned for its sake."""
        free = self._below(named)
        return [
            each
            for each in self._declared
            if each.specifier and each.name not in named and not (each.name in free and each.is_pinned)
        ]
