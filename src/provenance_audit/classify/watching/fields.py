"""Writes to a forbidden object, and reads of a property or field that a rule names itself."""

from collections.abc import Iterator
from fnmatch import fnmatchcase

from provenance_audit.classify.ownership.sites import Sites
from provenance_audit.classify.watching.coverage import Coverage, Sighting, attribute_at
from provenance_audit.classify.watching.handed_on import as_spelled, with_holders
from provenance_audit.classify.watching.names import NAMELESS
from provenance_audit.classify.watching.own_code import by_spelling, own_value, spelling_at
from provenance_audit.classify.watching.recording import Place, use_of_named, uses_at
from provenance_audit.facts import Use
from provenance_audit.index import ANNOTATION
from provenance_audit.index import nodes as n
from provenance_audit.resolve import PASSED, PORT, Origin
from provenance_audit.resolve import values as v

_OF_ATTRIBUTES = ("setattr", "delattr")
_IN_PLACE = frozenset({"iadd", "isub", "imul", "ior", "iand", "ixor"})


def writes(coverage: Coverage) -> Iterator[Use]:
    file = coverage.sites.file
    for each in coverage.sites.section.operations:
        if each.method in _OF_ATTRIBUTES and (member := attribute_at(file, each.subject)):
            sightings = _object(coverage, member.value, each.start, member.name)
        elif each.method in ("setitem", "delitem") or (
            each.method in _IN_PLACE and type(file.nodes[each.subject]) in (n.Import, n.Global)
        ):
            sightings = _object(coverage, each.subject, each.start, "")
        else:
            continue
        yield from uses_at(
            coverage, Place("write", each.subject, each.start, each.end, each.end, each.scope), sightings
        )
    for builtin in _OF_ATTRIBUTES:
        for member, place in _by_string(coverage.sites, builtin, "write"):
            yield from uses_at(coverage, place, _object(coverage, member.value, place.start, member.name))


def _by_string(sites: Sites, builtin: str, kind: str) -> Iterator[tuple[n.Attribute, Place]]:
    """`setattr(sys, "path", [])` is as good as `sys.path = []`."""
    file = sites.file
    for ref in sites.called(builtin):
        call = file.call(ref)
        name = file.nodes[call.arguments[1]] if len(call.arguments) > 1 else None
        if type(name) is n.Literal and sites.callee(ref).owner.symbol == f"builtins.{builtin}":
            place = Place(kind, ref, call.start, call.callee_end, call.end, call.scope)
            yield n.Attribute(call.arguments[0], str(name.value)), place


def _object(coverage: Coverage, ref: int, offset: int, member: str) -> list[Sighting]:
    """The object at `ref`, under the name of the member if there is one."""
    sites = coverage.sites
    origins = tuple([each for each in sites.origins(ref, offset) if not _is_excused(each)])
    found = [seen for origin in origins for seen in coverage.member_in_libraries(origin, member)]
    # What is only assumed to be a library's, and takes items, is more often its plain data.
    found = [seen for seen in found if member or not seen.owner.assumed]
    found = [*with_holders(coverage, ref, offset, found), *as_spelled(sites, ref, offset, member)]
    if coverage.watches_own and origins:
        spelling = spelling_at(sites, ref, offset)
        spelling = spelling.member(member) if member else spelling
        own = [seen for origin in origins for seen in own_value(sites.world, origin, spelling, member)]
        found += own or by_spelling(origins, spelling)
    return found


def _is_excused(origin: Origin) -> bool:
    """A class decorator changes whichever class it is handed, as a callback is called."""
    return bool(
        origin.route & PORT or (origin.route & PASSED and isinstance(origin.value, (v.Class, v.Function)))
    )


def reads(coverage: Coverage) -> Iterator[Use]:
    wanted = {each.dotted.rpartition(".")[2] for each in coverage.entries if each.dotted.count(".") > 1}
    patterns = [each for each in wanted if "*" in each]
    for ref, place in _dotted_names(coverage) if wanted else ():
        while member := attribute_at(coverage.sites.file, ref):
            ref = member.value
            if member.name in wanted or any([fnmatchcase(member.name, each) for each in patterns]):
                for seen in _members(coverage, member, place.start):
                    yield from use_of_named(coverage, place, seen, set(coverage.matches(seen.names.exact)))
    for member, place in _by_string(coverage.sites, "getattr", "read"):
        for seen in _object(coverage, member.value, place.start, member.name):
            yield from use_of_named(coverage, place, seen, set(coverage.matches(seen.names.exact)))


def _dotted_names(coverage: Coverage) -> Iterator[tuple[int, Place]]:
    sites = coverage.sites
    for each in sites.section.references:
        if each.role != ANNOTATION:
            yield each.node, Place("read", each.node, each.start, each.end, each.end, each.scope)
    for ref, found in sites.calls:
        call = sites.file.call(ref)
        member = attribute_at(sites.file, call.callee)
        is_method = any([type(origin.value) is v.Method for _, origin in found.candidates])
        start = member.value if member and is_method else call.callee
        yield start, Place("read", ref, call.start, call.callee_end, call.callee_end, call.scope)
    for step in sites.section.operations:
        if step.method in _OF_ATTRIBUTES:
            yield step.subject, Place("write", step.subject, step.start, step.end, step.end, step.scope)


def _members(coverage: Coverage, member: n.Attribute, offset: int) -> Iterator[Sighting]:
    for receiver in coverage.sites.origins(member.value, offset):
        value = receiver.value
        # The member of what cannot be read may be a module.
        is_named = type(value) is v.Opaque and value.kind == v.Opaque.NAMED
        if isinstance(value, (v.Instance, v.Class, v.Opaque)) and not is_named and not receiver.route & PORT:
            yield from coverage.member_in_libraries(receiver, member.name)
            yield from coverage.inherited_member(receiver, member.name)
            if coverage.watches_own:
                yield from own_value(coverage.sites.world, receiver, NAMELESS, member.name)
