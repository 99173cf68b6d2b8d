"""Turns what is sighted at one place into the uses that rules can concern."""

from collections.abc import Iterator
from typing import NamedTuple

from provenance_audit.classify.ownership.evidence import chain
from provenance_audit.classify.watching.coverage import Coverage, Sighting
from provenance_audit.facts import LOCAL, Use


class Place(NamedTuple):
    kind: str  # as `Use.kind`
    ref: int
    start: int
    name_end: int
    end: int
    scope: int


def uses_at(coverage: Coverage, place: Place, sightings: list[Sighting]) -> Iterator[Use]:
    distinct: dict[object, Sighting] = {}
    for seen in filter(coverage.concerns, sightings):
        distinct.setdefault((seen.owner, coverage.matches(seen.names.covering)), seen)
    # What a project's class inherits from a library is excepted with the class.
    own = [seen for seen in distinct.values() if seen.owner.library == LOCAL]
    excuses = {name for seen in own for name in coverage.matches(seen.names.covering)}
    for seen in distinct.values():
        yield _use(coverage, place, seen, set() if seen.owner.library == LOCAL else excuses)


def use_of_named(coverage: Coverage, place: Place, seen: Sighting, entries: set[str]) -> Iterator[Use]:
    """A use that only these entries can forbid, since they name the thing itself."""
    if entries:
        use = _use(coverage, place, seen, set())
        spared = {*use.spared, *set(use.matches).difference(entries)}
        yield use._replace(third_party=False, spared=tuple(sorted(spared)))


def _use(coverage: Coverage, place: Place, seen: Sighting, excuses: set[str]) -> Use:
    sites, owner, kind = coverage.sites, seen.owner, place.kind
    span = sites.span(place.start, place.end)
    is_guarded = kind not in ("call", "write") and sites.guard_at(place.start) == "type-checking"
    matches = coverage.matches(seen.names.covering)
    spared = excuses.union(coverage.matches(seen.excuses)).difference(matches)
    if owner.library == LOCAL:
        spared |= coverage.around(seen.names, place.scope)
    return Use(
        kind,
        span,
        span,
        sites.text(place.start, place.name_end),
        sites.file.handle(place.scope),
        owner.library,
        owner.third_party,
        owner.symbol or owner.library,
        owner.library_file,
        tuple(sorted({*matches, *spared})),
        owner.assumed,
        kind == "annotation" or is_guarded,
        place.ref if kind == "import" else sites.first_of_chain(place.ref) or -place.start - 1,
        chain(sites.world, seen.origin, owner),
        tuple(sorted(spared)),
    )
