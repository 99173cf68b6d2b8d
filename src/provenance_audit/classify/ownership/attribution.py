"""From all the origins of a value to one answer: owner, reason and confidence."""

from typing import NamedTuple

from provenance_audit.classify.ownership.owners import NOBODY, Owner, owner_of
from provenance_audit.facts import LOCAL, PYTHON
from provenance_audit.resolve import PARAMETER, PORT, RECOGNISED, RELAYED, RETURNED, Origin, Origins, Resolver
from provenance_audit.resolve import values as v

ASSUMED = 0.6
FIRM = ONE_LIBRARY = 0.85
_LEAST = 0.2


class Attribution(NamedTuple):
    owner: Owner
    reason: str
    confidence: float
    origin: Origin | None  # the one that the evidence follows
    candidates: tuple[tuple[Owner, Origin], ...] = ()
    stops: tuple[Origin, ...] = ()  # the branches that reached no origin
    guessed: str = ""  # why, if the owner is only a guess

    @property
    def alternatives(self) -> tuple[str, ...]:
        libraries = {owner.library for owner, _ in self.candidates}
        return tuple(sorted(libraries)) if len(libraries) > 1 else ()

    @property
    def complete(self) -> bool:
        return self.confidence > 0 and not (
            self.stops or self.owner.assumed or self.owner.firm or self.guessed
        )


def attribution(world: Resolver, origins: Origins, called: bool = True) -> Attribution:
    candidates, stops = [], []
    for origin in origins:
        if origin.value is not v.NONE or origin.dotted:
            owner = owner_of(world, origin, called)
            if owner is not NOBODY:
                candidates.append((owner, origin))
            elif not isinstance(origin.value, v.Signature) or len(origins) == 1:
                stops.append(origin)
    if not candidates:
        return Attribution(NOBODY, "UNRESOLVED", 0.0, next(iter(stops), None), (), tuple(stops))
    if len(candidates) > 1:
        candidates, doubtful = _best(candidates)
        stops += doubtful
    owner, origin = min(candidates, key=lambda pair: _rank(world, pair[0]))
    reason, confidence = _reason(owner, origin)
    if len(candidates) > 1:
        libraries = len({each.library for each, _ in candidates})
        if libraries > 1:
            reason, confidence = "FLOW_MERGE", shared_among(libraries)
        elif not owner.assumed and len({each.symbol for each, _ in candidates}) > 1:
            reason, confidence = "FLOW_MERGE", ONE_LIBRARY
    return Attribution(owner, reason, confidence, origin, tuple(candidates), tuple(stops))


def shared_among(libraries: int) -> float:
    return max(round(1 / libraries, 2), _LEAST)


def propagated(owner: Owner) -> float:
    return ASSUMED if owner.assumed else FIRM if owner.firm else 0.9


def _rank(world: Resolver, owner: Owner) -> int:
    """A third-party library goes first, unless the environment shows that its branch cannot run."""
    if not owner.third_party:
        return 1
    is_absent = owner.library_file is None and world.project.environment.search_path
    return 2 if is_absent and world.finder.top(owner.library.partition(".")[0], ()) is None else 0


def _best(candidates: list[tuple[Owner, Origin]]) -> tuple[list[tuple[Owner, Origin]], list[Origin]]:
    """What was traced outranks what is assumed, and a real object the protocol that it stands behind."""
    if any([origin.route & PORT and owner.library != LOCAL for owner, origin in candidates]):
        candidates = [pair for pair in candidates if not (pair[1].route & PORT and pair[0].library == LOCAL)]
    sure = [pair for pair in candidates if not pair[0].assumed]
    if not sure:
        return candidates, []
    return sure, [origin for owner, origin in candidates if owner.assumed]


def _reason(owner: Owner, origin: Origin) -> tuple[str, float]:
    route, name = origin.route, origin.dotted
    if owner.library == LOCAL:
        return "LOCAL_DEFINITION", 1.0
    if owner.library == PYTHON:
        return "BUILTIN", 1.0
    confidence = min(propagated(owner), FIRM if route & RECOGNISED else 1)
    if route & PARAMETER:
        return "PARAMETER_PROPAGATION", confidence
    if route & RETURNED:
        return "RETURN_PROPAGATION", confidence
    if route & RELAYED:
        return "TRANSITIVE_IMPORT", confidence
    if name or (owner.assumed and origin.trail) or isinstance(origin.value, v.Module):
        return "DIRECT_IMPORT", ASSUMED if owner.assumed else 1.0
    return "RETURN_PROPAGATION", confidence
