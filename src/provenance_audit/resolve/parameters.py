"""What a parameter holds: by its annotation, by the call being followed, or by all its callers."""

from __future__ import annotations

from typing import NamedTuple

from provenance_audit.index import model as m
from provenance_audit.index import nodes as n
from provenance_audit.resolve import (
    callbacks,
    callers,
    containers,
    decorators,
    generics,
    hints,
    matching,
    variables,
)
from provenance_audit.resolve import values as v
from provenance_audit.resolve.files import File
from provenance_audit.resolve.frame import Frame
from provenance_audit.resolve.memo import NO_CALLERS
from provenance_audit.resolve.origins import (
    GIVEN,
    OUT_OF_LEVELS,
    PARAMETER,
    PASSED,
    Origin,
    Origins,
    alias_name,
    any_known,
    distinct,
    is_assumed,
    is_known,
    library_of,
    passed_at,
    plain,
    steps,
    then,
    values_of,
)
from provenance_audit.resolve.world import World

_MAX_DEEP_SITES = 8


class _Passed(NamedTuple):
    origins: Origins = ()
    forwarded: tuple[tuple[File, int], ...] = ()  # the callers' own parameters that they hand on
    unfinished: tuple[callers.Site, ...] = ()  # calls whose argument takes more levels to trace


def parameter(frame: Frame, ref: int, node: n.Node) -> Origins:
    _, number, position = node
    world, file = frame.world, frame.file
    annotation = file.scopes[number].parameters[position][2]
    declared = stated(world, file, number, position) if annotation else ()
    context = frame.context
    while context is not None and context.scope != number:
        context = context.outer
    passed = dict(context.arguments).get(position) if context else None
    trail = frame.step(ref, None)
    if declared and hints.is_concrete(world, declared) and not (passed and _chooses(passed, declared)):
        if file.in_project and any([containers.has_open_items(each) for each in declared]):
            declared = tuple([containers.for_parameter(frame, ref, each) for each in declared])
        return plain(declared, PARAMETER | PASSED, trail)
    if passed is not None:
        is_receiver = position == 0 and file.scopes[file.scopes[number].parent].kind == m.CLASS_SCOPE
        found = plain(passed, GIVEN) if is_receiver else plain(passed, GIVEN | PARAMETER | PASSED, trail)
        if declared and not any([isinstance(each, v.Variable) for each in declared]):
            return variables.beside_annotation(world, found, declared, PARAMETER, trail)
        return found
    if number == frame.probing:
        frame.needs.add(position)
        return ()
    if position == 0 and (receiver := _receiver(world, file, number)):
        return ((receiver, 0, "", None),)
    found = world.ask(from_all_callers, file, number, position)
    if context and file.in_project and file.scopes[number].name == "__init__":
        return _for_subclass(world, file, number, position, dict(context.arguments).get(0, ()), found)
    return found


def _for_subclass(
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
        sites = [(source, -ref) for source, ref in steps(origin[3], 2) if ref < 0]
        return not sites or not library_of(origin[0]) or callers.may_construct(world, *sites[0], receiver.cls)

    kept = tuple(filter(may_be_given, found))
    if len(kept) == len(found):
        return found
    # An origin is listed with the first call that passes it, and a later one may be this class's.
    function = world.make(v.Function, file, number, None)
    own = [
        site
        for site in callers.sites(world, function, file.is_test)
        if callers.may_construct(world, *site[:2], receiver.cls)
    ]
    passed = world.memo.cheaply(lambda: _read(world, function, position, tuple(own)))
    if passed.forwarded or passed.unfinished:
        return found
    given = values_of(passed.origins)
    return tuple([origin for origin in found if origin in kept or origin[0] in given]) or plain([v.NO_CALLER])


def _chooses(passed: v.Values, declared: v.Values) -> bool:
    """Of a union of several libraries' classes, this caller passes some."""
    libraries = {library_of(each) for each in declared if is_known(each)}
    return len(libraries) > 1 and all([is_known(each) and library_of(each) in libraries for each in passed])


def stated(world: World, file: File, number: int, position: int) -> v.Values:
    _, kind, annotation, *_ = file.scopes[number].parameters[position]
    declared = hints.declared(world, file, annotation) if annotation else ()
    if v.SELF in declared and file.scopes[file.scopes[number].parent].kind == m.CLASS_SCOPE:
        own = world.instance(world.make(v.Class, file, file.scopes[number].parent))
        declared = tuple([own if each is v.SELF else each for each in declared])
    if kind not in (m.VARIADIC, m.KEYWORDS) or not declared:
        return declared
    return (
        world.instance("tuple", declared)
        if kind == m.VARIADIC
        else world.instance("dict", (world.instance("str"),), declared),
    )


def _receiver(world: World, file: File, number: int) -> v.Value | None:
    scope = file.scopes[number]
    if file.scopes[scope.parent].kind != m.CLASS_SCOPE or scope.parameters[0][1] > m.POSITIONAL:
        return None
    if not scope.name and scope.parameters[0][0] != "self":
        return None
    cls: v.Class = world.make(v.Class, file, scope.parent)
    traits = decorators.traits(world, world.make(v.Function, file, number, None))
    if traits & decorators.CLASS or scope.name == "__new__":
        return cls
    if traits & decorators.PROPERTY and scope.parameters[0][0] == "cls":
        return cls
    return None if traits & decorators.STATIC else world.instance(cls)


def argument_or_default(world: World, function: v.Function, match: matching.Match, position: int) -> Origins:
    passed = match.origins(position)
    if (passed is not None and position not in match.spread) or position in match.given:
        return passed or ()
    default = function.scope.parameters[position][3]
    found = Frame(world, function.file, function.context).evaluate(default) if default else ()
    return distinct([*(passed or ()), *found]) or plain([v.UNTRACED])


def from_all_callers(world: World, file: File, number: int, position: int) -> Origins:
    _, kind, _, default, ref, _ = file.scopes[number].parameters[position]
    frame = Frame(world, file)
    trail = frame.step(ref, None)
    found: list[Origin] = []
    if not file.in_project:
        found += plain([v.NO_CALLER])
    elif world.memo.level <= NO_CALLERS:
        world.memo.run_out()
        found += plain([v.TOO_FAR])
    else:
        key = file, number, position, file.is_test
        found += world.memo.one_level_down(lambda: world.ask(_passed, *key), NO_CALLERS + 1) or plain(
            [v.NO_CALLER]
        )
    if kind in (m.VARIADIC, m.KEYWORDS):
        items = tuple([origin[0] for origin in found if isinstance(origin[0], v.Unknown)]) or (v.NO_CALLER,)
        packed = (
            world.instance("tuple", items)
            if kind == m.VARIADIC
            else world.instance("dict", (world.instance("str"),), items)
        )
        return plain([each[0] for each in found if is_known(each[0])] or [packed], PARAMETER | PASSED, trail)
    found = [(value, route | PARAMETER | PASSED, name, then(trail, way)) for value, route, name, way in found]
    if default:
        # The default is the function's own choice, so calling it is no callback.
        found += [(o[0], o[1] | PARAMETER, o[2], then(trail, o[3])) for o in frame.evaluate(default)]
    origins = distinct([(value, route, alias_name(value, name), way) for value, route, name, way in found])
    if declared := stated(world, file, number, position):
        bounded = any([isinstance(each, (v.Variable, v.ClassOf)) for each in declared])
        declared = generics.erased(world, declared) if bounded else declared
        return variables.beside_annotation(world, origins, declared, PARAMETER, trail)
    return origins


def _passed(world: World, file: File, number: int, position: int, with_tests: bool) -> Origins:
    """The callers' arguments. One that a caller only hands on is followed without spending a level."""
    own, forwarded, _ = _from_direct_callers(world, file, number, position, with_tests)
    found = list(own)
    for source, ref in forwarded:
        further = world.ask(_passed, source, source.nodes[ref][1], source.nodes[ref][2], with_tests)
        found += [(value, route, name, (source, ref, trail)) for value, route, name, trail in further]
    return distinct(found)


def _from_direct_callers(world: World, file: File, number: int, position: int, with_tests: bool) -> _Passed:
    function: v.Function = world.make(v.Function, file, number, None)
    if function.scope.decorators and (injected := callbacks.injected(world, function, position)):
        return _Passed(injected)
    passed = world.ask(_quickly_passed, function, position, with_tests) or _Passed()
    found = list(passed.origins)
    if passed.unfinished:
        deep = passed.unfinished[: _MAX_DEEP_SITES if world.memo.level > NO_CALLERS else 0]
        found += _read(world, function, position, deep).origins
        if len(deep) < len(passed.unfinished):
            found += OUT_OF_LEVELS
        if world.memo.level <= NO_CALLERS:
            world.memo.run_out()
        world.memo.needs_callers()
    if not any_known(found):
        found += callbacks.implied(world, function, position)
    if not found and not passed.forwarded:
        found += plain([v.NO_CALLER])
    return _Passed(distinct(found), passed.forwarded)


def _quickly_passed(world: World, function: v.Function, position: int, with_tests: bool) -> _Passed:
    """Most arguments are known without a further search, and those are worked out once for every level."""
    sites = callers.sites(world, function, with_tests)
    found = world.memo.without_callers(lambda: _read(world, function, position, sites))
    origins = tuple([origin for origin in found.origins if origin[0] is not v.TOO_FAR])
    return found._replace(origins=origins + plain([v.TOO_MANY] * (len(sites) >= callers.MAX_SITES)))


def _read(world: World, function: v.Function, position: int, sites: tuple[callers.Site, ...]) -> _Passed:
    found: list[Origin] = []
    forwarded: dict[tuple[File, int], None] = {}
    unfinished = []
    for site, match in callers.matches(world, function, sites):
        source, call, _ = site
        given = match.given.get(position)
        if isinstance(given, int) and (inner := _forwarded(world, source, given)):
            forwarded[source, inner] = None
            default = source.scopes[source.nodes[inner][1]].parameters[source.nodes[inner][2]][3]
            found += match.arguments.origins(default) if default else ()
        elif passed := match.origins(position):
            found += [(o[0], o[1], o[2], passed_at(source, call, o[3])) for o in passed]
            if world.memo.ran_out and any([_is_cut_short(origin[0]) for origin in passed]):
                unfinished.append(site)
    return _Passed(distinct(found), tuple(forwarded), tuple(unfinished))


def _is_cut_short(value: v.Value) -> bool:
    """More levels might say more of it."""
    if isinstance(value, v.Instance) and value.arguments and not isinstance(value, v.Container):
        return any([_is_cut_short(each) for each in value.arguments[-1]])
    return value is v.TOO_FAR or is_assumed(value)


def _forwarded(world: World, file: File, ref: int) -> int:
    """The caller's own unannotated parameter, if the argument is just that."""
    node = file.nodes[ref]
    while node[0] == n.MERGE and len(node[1]) == 1:
        ref = node[1][0]
        node = file.nodes[ref]
    if node[0] != n.PARAMETER or not file.in_project:
        return n.ABSENT
    _, kind, annotation, *_ = file.scopes[node[1]].parameters[node[2]]
    is_plain = not annotation and kind not in (m.VARIADIC, m.KEYWORDS)
    return ref if is_plain and not (node[2] == 0 and _receiver(world, file, node[1])) else n.ABSENT
