"""Resolves around the releases that have no wheel, whose requirements only a build could tell."""

from collections.abc import Collection, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from provenance_audit.dependencies.fetching.failures import Failure, FetchError
from provenance_audit.dependencies.requirement import Requirement
from provenance_audit.phrases import first_few

if TYPE_CHECKING:
    from provenance_audit.dependencies.fetching.installer import Installer

_NAMES_SHOWN = 8


class Question(NamedTuple):
    """For the resolver."""

    wanted: Sequence[Requirement]
    limits: Sequence[Requirement] = ()
    excluded: Collection[str] = ()
    preferred: Mapping[str, str] | None = None

    @property
    def key(self) -> object:
        def plain(requirements: Sequence[Requirement]) -> list[tuple[str, list[str], str]]:
            return sorted((each.name, sorted(each.extras), each.specifier) for each in requirements)

        preferred = sorted((self.preferred or {}).items())
        return plain(self.wanted), plain(self.limits), sorted(self.excluded), preferred


class Answer(NamedTuple):
    versions: dict[str, str]
    without_wheel: Sequence[str]


def resolve(installer: "Installer", questions: Sequence[Question]) -> Answer:
    """Each question is asked if the one before it has no answer."""
    *strict, last = questions
    for question in strict:
        try:
            return _resolve(installer, question)
        except FetchError as error:
            if error.kind is Failure.INDEX or question.key == last.key:
                raise
    return _resolve(installer, last)


def _resolve(installer: "Installer", question: Question) -> Answer:
    without_wheel: list[str] = []
    probed: set[str] = set()
    while True:
        excluded = {*question.excluded, *without_wheel}
        wanted = [each for each in question.wanted if each.name not in excluded]
        if not wanted:
            return Answer({}, without_wheel)
        versions, complaint = installer.resolve(
            wanted, limits=question.limits, excluded=excluded, preferred=question.preferred
        )
        # To avoid one, the resolver would sooner take an ancient version of what requires it.
        suspects = [name for name in (*complaint.without_wheel, *complaint.avoided) if name not in probed]
        probed.update(suspects)
        if found := [name for name in dict.fromkeys(suspects) if _lacks_wheel(installer, name, question)]:
            without_wheel += found
        elif by_address := set(complaint.from_addresses) - excluded:
            without_wheel += sorted(by_address)
        elif versions is not None:
            return Answer(versions, without_wheel)
        elif len(only := set(complaint.without_wheel) - excluded) == 1 and only.isdisjoint(
            each.name for each in wanted
        ):
            without_wheel += only  # in the range that another library asks for
        else:
            kind = Failure.CONFLICT if complaint.kind is Failure.NO_WHEEL else complaint.kind
            names = complaint.unknown_names if kind is Failure.UNKNOWN else []
            names = names or list(dict.fromkeys(each.name for each in wanted))
            verb = "resolve" if kind is Failure.CONFLICT else "fetch"
            raise installer.error(f"cannot {verb} {first_few(names, _NAMES_SHOWN)}", names, complaint, kind)


def _lacks_wheel(installer: "Installer", name: str, question: Question) -> bool:
    ranges = [each for each in (*question.wanted, *question.limits) if each.name == name]
    versions, complaint = installer.resolve([Requirement(name)], limits=ranges, alone=True)
    return versions is None and complaint.kind is Failure.NO_WHEEL
