"""What a parameter holds: by its annotation, by the call being followed, or by all its callers."""

from __future__ import annotations

from provenance_audit.index import model as m
from provenance_audit.index import nodes as n
from provenance_audit.resolve.core import values as v
from provenance_audit.resolve.core.files import File
from provenance_audit.resolve.core.frame import Frame
from provenance_audit.resolve.core.memo import NO_CALLERS
from provenance_audit.resolve.core.origins import (
    GIVEN,
    PARAMETER,
    PASSED,
    Origin,
    Origins,
    alias_name,
    cut_if,
    distinct,
    is_cut,
    is_known,
    library_of,
    plain,
)
from provenance_audit.resolve.core.trails import then
from provenance_audit.resolve.core.world import World
from provenance_audit.resolve.expressions import filling
from provenance_audit.resolve.signatures import decorators, placement
from provenance_audit.resolve.types import classes, hints, settling


def parameter(frame: Frame, ref: int, node: n.ParameterValue) -> Origins:
    found = _given(frame, ref, node)
    return filling.filled(frame, ref, found) if ref in frame.file.index.fills else found


def _given(frame: Frame, ref: int, node: n.ParameterValue) -> Origins:
    number, position = node.scope, node.position
    world, file = frame.world, frame.file
    annotation = file.scopes[number].parameters[position].annotation
    declared = stated(world, file, number, position) if annotation else ()
    context = frame.context
    while context is not None and context.scope != number:
        context = context.outer
    passed = dict(context.arguments).get(position) if context else None
    trail = frame.step(ref, None)
    if declared and settling.is_concrete(world, declared) and not (passed and _chooses(passed, declared)):
        if file.in_project and any([filling.has_open_items(each) for each in declared]):
            declared = tuple([filling.for_parameter(frame, ref, each) for each in declared])
        return plain(declared, PARAMETER | PASSED, trail)
    if passed is not None:
        is_receiver = position == 0 and file.scopes[file.scopes[number].parent].kind == m.CLASS_SCOPE
        found = plain(passed, GIVEN) if is_receiver else plain(passed, GIVEN | PARAMETER | PASSED, trail)
        if declared and not any([isinstance(each, v.Variable) for each in declared]):
            return settling.beside_annotation(world, found, declared, PARAMETER, trail)
        return found
    if number == frame.probing:
        frame.needs.add(position)
        return ()
    if position == 0 and (receiver := receiver_of(world, file, number)):
        if (
            file.scopes[number].name == "__init_subclass__"
            and file.in_project
            and isinstance(receiver, v.Class)
        ):
            below = classes.subclasses(world, receiver)
            return distinct([*plain(below or [receiver]), *cut_if(len(below) > classes.MAX_SUBCLASSES)])
        return (Origin(receiver),)
    found = world.ask(from_all_callers, file, number, position)
    if context and file.in_project and file.scopes[number].name == "__init__":
        return world.for_subclass(file, number, position, dict(context.arguments).get(0, ()), found)
    return found


def _chooses(passed: v.Values, declared: v.Values) -> bool:
    """Of a union of several libraries' classes, this caller passes some."""
    libraries = {library_of(each) for each in declared if is_known(each)}
    return len(libraries) > 1 and all([is_known(each) and library_of(each) in libraries for each in passed])


def stated(world: World, file: File, number: int, position: int) -> v.Values:
    parameter = file.scopes[number].parameters[position]
    kind, annotation = parameter.kind, parameter.annotation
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


def receiver_of(world: World, file: File, number: int) -> v.Value | None:
    scope = file.scopes[number]
    if file.scopes[scope.parent].kind != m.CLASS_SCOPE or scope.parameters[0].kind > m.POSITIONAL:
        return None
    if not scope.name and scope.parameters[0].name != "self":
        return None
    cls: v.Class = world.make(v.Class, file, scope.parent)
    traits = decorators.traits(world, world.make(v.Function, file, number, None))
    if traits & decorators.CLASS or scope.name == "__new__":
        return cls
    if traits & decorators.PROPERTY and scope.parameters[0].name == "cls":
        return cls
    return None if traits & decorators.STATIC else world.instance(cls)


def argument_or_default(world: World, function: v.Function, match: placement.Match, position: int) -> Origins:
    passed = match.origins(position)
    if (passed is not None and position not in match.spread) or position in match.given:
        return passed or ()
    default = function.scope.parameters[position].default
    found = Frame(world, function.file, function.context).evaluate(default) if default else ()
    return distinct([*(passed or ()), *found]) or plain([v.UNTRACED])


def from_all_callers(world: World, file: File, number: int, position: int) -> Origins:
    parameter = file.scopes[number].parameters[position]
    kind, default, ref = parameter.kind, parameter.default, parameter.node
    frame = Frame(world, file)
    trail = frame.step(ref, None)
    found: list[Origin] = []
    if not file.in_project:
        found += plain([v.NO_CALLER])
    elif handed := world.frameworks.given(world.make(v.Function, file, number, None), position):
        found += handed
        default = n.ABSENT
    elif world.memo.level <= NO_CALLERS:
        world.memo.run_out()
        found += plain([v.TOO_FAR])
    else:
        key = file, number, position, file.is_test
        world.memo.needs_callers()
        passed: Origins = world.memo.deeper(lambda: world.passed_by_all(*key), ())
        found += passed or plain([v.NO_CALLER])
    if kind in (m.VARIADIC, m.KEYWORDS):
        items = tuple([origin.value for origin in found if isinstance(origin.value, v.Unknown)]) or (
            v.NO_CALLER,
        )
        packed = (
            world.instance("tuple", items)
            if kind == m.VARIADIC
            else world.instance("dict", (world.instance("str"),), items)
        )
        known = [each.value for each in found if is_known(each.value)]
        is_whole = known and not any(map(is_cut, items))
        return plain(known if is_whole else [*known, packed], PARAMETER | PASSED, trail)
    found = [
        Origin(origin.value, origin.route | PARAMETER | PASSED, origin.dotted, then(trail, origin.trail))
        for origin in found
    ]
    if default:
        # The default is the function's own choice, so calling it is no callback.
        found += [
            Origin(o.value, o.route | PARAMETER, o.dotted, then(trail, o.trail))
            for o in frame.evaluate(default)
        ]
    origins = distinct(
        [
            Origin(origin.value, origin.route, alias_name(origin.value, origin.dotted), origin.trail)
            for origin in found
        ]
    )
    if declared := stated(world, file, number, position):
        bounded = any([isinstance(each, (v.Variable, v.ClassOf)) for each in declared])
        declared = hints.erased(world, declared) if bounded else declared
        return settling.beside_annotation(world, origins, declared, PARAMETER, trail)
    return origins
