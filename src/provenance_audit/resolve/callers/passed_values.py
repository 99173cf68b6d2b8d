"""What the callers of a function pass for one of its parameters."""

from __future__ import annotations

from itertools import islice
from typing import NamedTuple

from msgspec.structs import replace

from provenance_audit.index import model as m
from provenance_audit.index import nodes as n
from provenance_audit.resolve.callers import callbacks, doubtful, escapes, operands, search
from provenance_audit.resolve.callers.documented import documented
from provenance_audit.resolve.core import values as v
from provenance_audit.resolve.core.files import File
from provenance_audit.resolve.core.memo import MAX_LEVEL, NO_CALLERS
from provenance_audit.resolve.core.origins import (
    OUT_OF_LEVELS,
    Origin,
    Origins,
    any_known,
    cut_if,
    distinct,
    is_assumed,
    library_of,
    plain,
    values_of,
)
from provenance_audit.resolve.core.trails import PassedAt, Through, Trail, hops, passed_at, then
from provenance_audit.resolve.core.world import World
from provenance_audit.resolve.expressions import parameters

# How many callers are followed into a search of their own: in a trace's first search, and in later ones.
_NEAREST_SITES = 50
_FURTHER_SITES = 8
_MAX_FORWARDERS = 100


class _Passed(NamedTuple):
    origins: Origins = ()
    forwarded: tuple[tuple[File, int], ...] = ()  # the callers' own parameters that they hand on
    unfinished: tuple[search.Site, ...] = ()  # calls whose argument takes more levels to trace


def for_subclass(
    world: World, file: File, number: int, position: int, receivers: v.Values, found: Origins
) -> Origins:
    """Leave out the libraries' objects that an inherited `__init__` gets only from other heirs."""
    receiver = receivers[0] if len(receivers) == 1 else None
    if not isinstance(receiver, v.Instance) or (receiver.cls.file, receiver.cls.number) == (
        file,
        file.scopes[number].parent,
    ):
        return found

    def may_be_given(origin: Origin) -> bool:
        sites = [(hop.file, hop.call) for hop in hops(origin.trail, 2) if type(hop) is PassedAt]
        return (
            not sites or not library_of(origin.value) or search.may_construct(world, *sites[0], receiver.cls)
        )

    kept = tuple(filter(may_be_given, found))
    if len(kept) == len(found):
        return found
    # An origin is listed with the first call that passes it, and a later one may be this class's.
    function = world.make(v.Function, file, number, None)
    own = [
        site
        for site in _sites(world, function, file.is_test)
        if search.may_construct(world, site.file, site.call, receiver.cls)
    ]
    passed = world.memo.cheaply(lambda: _read(world, function, position, tuple(own)))
    if passed.forwarded or passed.unfinished:
        return found
    given = values_of(passed.origins)
    return tuple([origin for origin in found if origin in kept or origin.value in given]) or plain(
        [v.NO_CALLER]
    )


def passed_by_all(world: World, file: File, number: int, position: int, with_tests: bool) -> Origins:
    """The callers' arguments. One that a caller only hands on is followed without spending a level."""
    own, forwarded, _ = world.ask(_from_direct_callers, file, number, position, with_tests) or _Passed()
    found = list(own)
    if len(forwarded) == 1:
        # Along a plain chain, each link shares the answer of the next.
        source, ref = forwarded[0]
        node = source.parameter_value(ref)
        further = world.ask(passed_by_all, source, node.scope, node.position, with_tests)
        return distinct(
            found
            + [
                Origin(origin.value, origin.route, origin.dotted, Through(source, ref, origin.trail))
                for origin in further
            ]
        )
    trails: dict[tuple[File, int], Trail] = {each: Through(*each) for each in forwarded}
    pending = list(trails)
    for source, ref in islice(pending, _MAX_FORWARDERS):
        trail, node = trails[source, ref], source.parameter_value(ref)
        own, forwarded, _ = (
            world.ask(_from_direct_callers, source, node.scope, node.position, with_tests) or _Passed()
        )
        found += [
            Origin(origin.value, origin.route, origin.dotted, then(trail, origin.trail)) for origin in own
        ]
        for each in forwarded:
            if each not in trails:
                trails[each] = then(trail, Through(*each))
                pending.append(each)
    return distinct(found + list(cut_if(len(pending) > _MAX_FORWARDERS)))


def _from_direct_callers(world: World, file: File, number: int, position: int, with_tests: bool) -> _Passed:
    function: v.Function = world.make(v.Function, file, number, None)
    if function.scope.decorators and (injected := callbacks.injected(world, function, position)):
        return _Passed(injected)
    passed = world.ask(_quickly_passed, function, position, with_tests) or _Passed()
    found = list(passed.origins)
    if passed.unfinished:
        level = world.memo.level
        deep = passed.unfinished[
            : 0 if level <= NO_CALLERS else _NEAREST_SITES if level >= MAX_LEVEL - 1 else _FURTHER_SITES
        ]
        found += _read(world, function, position, deep).origins
        if len(deep) < len(passed.unfinished):
            found += OUT_OF_LEVELS
            world.memo.run_out()
        world.memo.needs_callers()
    if _is_settled_helper(world, function, with_tests) and (any_known(found) or passed.forwarded):
        return _Passed(distinct(found), passed.forwarded)
    forwarded, doubts = passed.forwarded, doubtful.doubts(world, function, with_tests)
    if doubts.sites and world.memo.level <= NO_CALLERS:
        found += OUT_OF_LEVELS
        world.memo.run_out()
    elif doubts.sites:
        world.memo.needs_callers()
        confirmed = doubtful.confirmed(world, function, doubts.sites)
        further = _read(world, function, position, confirmed.sites)
        found += (*further.origins, *(OUT_OF_LEVELS if confirmed.is_cut else ()))
        forwarded = tuple(dict.fromkeys((*forwarded, *further.forwarded)))
    found += operands.passed(world, function, position, with_tests)
    escaped = escapes.escapes(world, function, with_tests)
    found += callbacks.implied(world, function, position, escaped.handovers, is_alone=not any_known(found))
    if not any_known(found) and not forwarded:
        found += documented(world, function, position)
    if not found and not forwarded:
        found += plain([v.NO_CALLER])
    return _Passed(distinct([*found, *cut_if(doubts.is_cut or escaped.is_cut)]), forwarded)


def _is_settled_helper(world: World, function: v.Function, with_tests: bool) -> bool:
    """A test's function that is called by its name. Tests are too many to search for other ways as well."""
    return function.file.is_test and bool(search.sites(world, function, with_tests))


def _sites(world: World, function: v.Function, with_tests: bool) -> tuple[search.Site, ...]:
    found = search.sites(world, function, with_tests)
    if not _is_settled_helper(world, function, with_tests):
        found += escapes.escapes(world, function, with_tests).sites
    shift = callbacks.shift(world, function) if function.scope.decorators else 0
    return tuple([replace(site, leading=site.leading + shift) for site in found]) if shift else found


def _quickly_passed(world: World, function: v.Function, position: int, with_tests: bool) -> _Passed:
    """Most arguments are known without a further search, and those are worked out once for every level."""
    sites = _sites(world, function, with_tests)
    found = world.memo.without_callers(lambda: _read(world, function, position, sites))
    origins = tuple([origin for origin in found.origins if origin.value is not v.TOO_FAR])
    if found.unfinished and function.scope.parameters[position].kind in (m.VARIADIC, m.KEYWORDS):
        # They are packed again when their calls are read with more levels.
        origins = tuple([origin for origin in origins if not _holds_too_far(origin.value)])
    return found._replace(origins=origins + cut_if(len(sites) >= search.MAX_SITES))


def _read(world: World, function: v.Function, position: int, sites: tuple[search.Site, ...]) -> _Passed:
    found: list[Origin] = []
    forwarded: dict[tuple[File, int], None] = {}
    unfinished = []
    for site, match in search.matches(world, function, sites):
        source, call = site.file, site.call
        given = match.given.get(position)
        if isinstance(given, int) and not site.entry and (inner := _forwarded(world, source, given)):
            forwarded[source, inner] = None
            default = source.parameter(inner).default
            found += match.arguments.origins(default) if default else ()
        elif passed := match.origins(position):
            found += [Origin(o.value, o.route, o.dotted, passed_at(source, call, o.trail)) for o in passed]
            if world.memo.ran_out and any([_is_cut_short(origin.value) for origin in passed]):
                unfinished.append(site)
    return _Passed(distinct(found), tuple(forwarded), tuple(unfinished))


def _holds_too_far(value: v.Value) -> bool:
    return isinstance(value, v.Instance) and any([v.TOO_FAR in each for each in value.arguments])


def _is_cut_short(value: v.Value) -> bool:
    """More levels might say more of it."""
    if isinstance(value, v.Instance) and value.arguments and not isinstance(value, v.Container):
        return any([_is_cut_short(each) for each in value.arguments[-1]])
    return value is v.TOO_FAR or is_assumed(value)


def _forwarded(world: World, file: File, ref: int) -> int:
    """The caller's own unannotated parameter, if the argument is just that."""
    ref = n.unwrapped(file.nodes, ref)
    node = file.nodes[ref]
    if type(node) is not n.ParameterValue or not file.in_project:
        return n.ABSENT
    parameter = file.scopes[node.scope].parameters[node.position]
    kind, annotation = parameter.kind, parameter.annotation
    is_plain = not annotation and kind not in (m.VARIADIC, m.KEYWORDS)
    if is_plain and world.frameworks.given(world.make(v.Function, file, node.scope, None), node.position):
        return n.ABSENT
    return (
        ref
        if is_plain and not (node.position == 0 and parameters.receiver_of(world, file, node.scope))
        else n.ABSENT
    )
