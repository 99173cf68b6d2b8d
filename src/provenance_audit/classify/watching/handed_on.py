"""Dotted names that lead out of the library that they start in, as `flask.request.args.get` does."""

from collections.abc import Iterator

from provenance_audit.classify.ownership.owners import owner_of
from provenance_audit.classify.ownership.sites import Sites
from provenance_audit.classify.watching.coverage import Coverage, Sighting, attribute_at
from provenance_audit.classify.watching.names import Names, as_written, joined
from provenance_audit.index import nodes as n
from provenance_audit.resolve import Origin, Through, hops
from provenance_audit.resolve import values as v

_MAX_HOPS = 40


def as_spelled(sites: Sites, ref: int, offset: int, member: str = "") -> list[Sighting]:
    """Whatever a name through a proxy holds, the entries that name the proxy or a part of it cover it."""
    own = [origin for origin in sites.origins(ref, offset) if origin.dotted]
    for holder, path in () if own else _holders(sites, ref, offset):
        if holder.dotted and "" not in path:
            names = Names(frozenset([holder.dotted]), frozenset([holder.dotted]))
            parts = [*path, *filter(None, [member])]
            for part in parts:
                names = names.member(part)
            # The use is another library's, so a rule on all third parties judges it as that.
            owner = owner_of(sites.world, Origin(v.UNTRACED, 0, ".".join([holder.dotted, *parts])))
            return [Sighting(owner._replace(third_party=False), holder, names)]
    return []


def with_holders(coverage: Coverage, ref: int, offset: int, sightings: list[Sighting]) -> list[Sighting]:
    """What a library keeps in a field of its own object is excepted with that object."""
    return [
        seen._replace(excuses=joined(_of_holders(coverage, ref, offset, seen)).covering)
        if seen.owner.third_party and not seen.origin.dotted and coverage.concerns(seen)
        else seen
        for seen in sightings
    ]


def _of_holders(coverage: Coverage, ref: int, offset: int, seen: Sighting) -> Iterator[Names]:
    for holder, path in _holders(coverage.sites, ref, offset):
        is_stored = bool(_assignments(seen.origin) - _assignments(holder))
        if holder.dotted:
            names = as_written(".".join([holder.dotted, *filter(None, path)]))
            below = [name for name in names.covering if len(name) >= len(holder.dotted)]
            yield names._replace(covering=frozenset(below)) if is_stored else names
        elif not is_stored:
            yield from coverage.as_imported(holder, seen.owner.library)
            # A class that cannot be read is known only by the name that it is imported under.
            if type(holder.value) is v.Opaque and holder.value.library != seen.owner.library:
                yield as_written(holder.value.name)


def _holders(sites: Sites, ref: int, offset: int) -> Iterator[tuple[Origin, tuple[str, ...]]]:
    """Each object on the way to `a.b[0].c`, the nearest first, with the members after it; "" is an item."""
    path: tuple[str, ...] = ()
    while True:
        node = attribute_at(sites.file, ref) or sites.file.nodes[ref]
        if not isinstance(node, (n.Attribute, n.Subscript)):
            return
        ref, path = node.value, (node.name if type(node) is n.Attribute else "", *path)
        origins = sites.origins(ref, offset)
        yield from [(origin, path) for origin in origins]
        if any([origin.dotted for origin in origins]):
            return


def _assignments(origin: Origin) -> set[tuple[str, int]]:
    """Where the project stored the value on its way."""
    way = [hop for hop in hops(origin.trail, _MAX_HOPS) if type(hop) is Through]
    return {(hop.file.shown, hop.node) for hop in way if type(hop.file.nodes[hop.node]) is n.Binding}
