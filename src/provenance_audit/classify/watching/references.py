"""Uses that are no calls: a base class, a decorator, a callback, an `except` clause, a named constant."""

from collections.abc import Iterator

from provenance_audit.classify.ownership.sites import Sites
from provenance_audit.classify.watching.added_members import additions, is_library_method
from provenance_audit.classify.watching.coverage import Coverage, Sighting, attribute_at
from provenance_audit.classify.watching.handed_on import as_spelled, with_holders
from provenance_audit.classify.watching.own_code import by_spelling, own_member, spelling_at
from provenance_audit.classify.watching.recording import Place, use_of_named, uses_at
from provenance_audit.classify.watching.worth_tracing import may_be_a_definition
from provenance_audit.facts import Use
from provenance_audit.index import ANNOTATION
from provenance_audit.index import model as m
from provenance_audit.resolve import PASSED, PORT, RELAYED, Origin, Origins, Resolver
from provenance_audit.resolve import values as v

_DEFINITIONS = (v.Function, v.Method, v.Class, v.Partial, v.MadeClass, v.Special)


def references(coverage: Coverage) -> Iterator[Use]:
    world, file = coverage.sites.world, coverage.sites.file
    section = coverage.sites.section
    decorators = {file.call(each.subject).callee for each in section.operations if each.method == m.DECORATE}
    worth = dict.fromkeys(decorators, True)
    for mention in section.references:
        if mention.node not in worth:
            worth[mention.node] = may_be_a_definition(world, coverage.request, file, mention.node)
        if worth[mention.node]:
            kind = "annotation" if mention.role == ANNOTATION else "reference"
            place = Place(kind, mention.node, mention.start, mention.end, mention.end, mention.scope)
            yield from _reference(coverage, place, mention.node in decorators)


def _reference(coverage: Coverage, place: Place, is_decorator: bool) -> Iterator[Use]:
    sites = coverage.sites
    member = attribute_at(sites.file, place.ref)
    origins = tuple([each for each in _named_by(sites, place) if not each.route & (PASSED | PORT)])
    definitions = tuple([each for each in origins if is_decorator or _is_definition(sites.world, each)])
    sightings: list[Sighting] = []
    for origin in origins:
        is_member = type(origin.value) is v.Opaque and origin.value.kind == v.Opaque.MEMBER
        if not (origin in definitions or is_member or origin.dotted):
            continue
        for seen in coverage.in_libraries(origin, is_decorator, member.name if member else ""):
            if origin in definitions:
                sightings.append(seen)
            elif not origin.dotted:
                # It may as well be a field.
                sightings.append(seen._replace(owner=seen.owner._replace(assumed=True)))
            elif not _is_module(origin):
                yield from _constant(coverage, place, seen, frozenset([origin.dotted]))
    sightings = with_holders(coverage, place.ref, place.start, sightings)
    for seen in as_spelled(sites, place.ref, place.start) if member else ():
        if definitions or not _is_module(seen.origin):
            yield from use_of_named(coverage, place, seen, set(coverage.matches(seen.names.covering)))
    if coverage.watches_own and definitions:
        sightings += own_member(sites, place.ref, place.start, definitions)
    elif coverage.watches_own and not any(map(_is_module, origins)):
        for seen in by_spelling(origins, spelling_at(sites, place.ref, place.start)):
            yield from _constant(coverage, place, seen, seen.names.exact)
    yield from uses_at(coverage, place, sightings)


def _constant(coverage: Coverage, place: Place, seen: Sighting, spelled: frozenset[str]) -> Iterator[Use]:
    """To read it is a use for the entries that name it, or an object such as `os.environ` that holds it."""
    if matches := coverage.matches(seen.names.covering):
        entries = coverage.objects.intersection(matches).union(coverage.matches(spelled))
        yield from use_of_named(coverage, place, seen, entries)


def _is_definition(world: Resolver, origin: Origin) -> bool:
    value = origin.value
    if type(value) is v.Decorated:
        return any([each.is_method for each in world.ask(additions, value)])
    if type(value) is v.Opaque and not is_library_method(value):
        last = value.name.rpartition(".")[2]
        is_constant = last.isupper() or last.startswith("__")
        return value.kind == v.Opaque.NAMED and value.name != value.library and not is_constant
    return isinstance(value, (*_DEFINITIONS, v.Opaque)) or (type(value) is v.Form and bool(origin.dotted))


def _is_module(origin: Origin) -> bool:
    value = origin.value
    return type(value) is v.Module or (type(value) is v.Opaque and value.name == value.library)


def _named_by(sites: Sites, place: Place) -> Origins:
    """With the classes in another module's tuple, as in `except gateway.ERRORS`."""
    origins = sites.origins(place.ref, place.start)
    for origin in origins:
        value = origin.value
        if isinstance(value, v.Container) and value.file not in (None, sites.file):
            if value.cls.name == "builtins.tuple" and origin.route == RELAYED:
                items: Origins = sites.bounded(place.start, (), sites.world.iterate, (origin,))
                origins += tuple([each for each in items if isinstance(each.value, (v.Class, v.Opaque))])
    return origins
