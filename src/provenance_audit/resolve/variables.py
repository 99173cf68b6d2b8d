"""What a variable holds: its annotation or its value, and what is later put into it."""

from provenance_audit.index import nodes as n
from provenance_audit.resolve import classes, contents, generics, hints
from provenance_audit.resolve import values as v
from provenance_audit.resolve.files import File
from provenance_audit.resolve.frame import Frame
from provenance_audit.resolve.origins import (
    PARAMETER,
    PASSED,
    PORT,
    RETURNED,
    Origin,
    Origins,
    alias_name,
    any_known,
    distinct,
    is_assumed,
    is_known,
    library_of,
    plain,
)
from provenance_audit.resolve.trails import Through, Trail
from provenance_audit.resolve.world import World


def binding(frame: Frame, ref: int, node: n.Binding) -> Origins:
    if node.scope == 0:
        frame.world.note(frame.file, node.name)
        if not frame.in_loop:
            return frame.world.ask(_module_variable, frame.file, ref)
    return _variable(frame, ref, node)


def _module_variable(world: World, file: File, ref: int) -> Origins:
    node = file.binding(ref)
    if file.module in hints.TYPING_MODULES and node.name in hints.SPECIAL_FORMS:
        return plain([world.make(v.Special, node.name)])
    return _variable(Frame(world, file), ref, node)


def _variable(frame: Frame, ref: int, node: n.Binding) -> Origins:
    world, file = frame.world, frame.file
    annotation = node.declared
    if node.is_annotated:
        origins = _annotated(frame, node.value, hints.declared(world, file, annotation))
    else:
        origins = frame.evaluate(node.value)
        if annotation and not any([is_known(o.value) and not is_assumed(o.value) for o in origins]):
            declared = generics.erased(world, hints.declared(world, file, annotation))
            origins = plain(declared, PARAMETER) if any(map(is_known, declared)) else origins
    if ref in file.index.fills or (
        node.scope == 0 and file.in_project and world.files_with("filled", node.name)
    ):
        origins = contents.filled(frame, ref, origins)
    if not file.in_project:
        return origins
    return tuple(
        [
            Origin(
                origin.value,
                origin.route,
                origin.dotted and alias_name(origin.value, origin.dotted),
                Through(file, ref, origin.trail),
            )
            for origin in origins
        ]
    )


def _annotated(frame: Frame, value: int, declared: v.Values) -> Origins:
    world = frame.world
    if not declared:
        return frame.evaluate(value)
    if not frame.file.in_project:
        return plain(declared)
    if hints.is_concrete(world, declared):
        return _settled(frame, value, declared)
    return beside_annotation(world, frame.evaluate(value), declared, PARAMETER)


def _settled(frame: Frame, value: int, declared: v.Values) -> Origins:
    """The annotation decides, but a call on its right can show the real class, and how the value came."""
    if isinstance(frame.nodes[value], (n.Call, n.Await, n.Display)):
        found = frame.evaluate(value)
        if found and all([is_refinement(frame.world, origin.value, declared) for origin in found]):
            return found
        return plain(declared, RETURNED)
    return plain(declared, PARAMETER)


def is_refinement(world: World, value: v.Value, declared: v.Values) -> bool:
    """The value is of a declared class, and the annotation says no more about it."""
    return isinstance(value, v.Instance) and any(
        [
            isinstance(each, v.Instance)
            and not (each.arguments and _is_specific(world, each.arguments[-1]))
            and each.cls in classes.order(world, value.cls)
            for each in declared
        ]
    )


def _is_specific(world: World, values: v.Values) -> bool:
    inner = [each.arguments[-1] for each in values if isinstance(each, v.Instance) and each.arguments]
    return hints.is_concrete(world, values) and all([_is_specific(world, each) for each in inner])


def beside_annotation(
    world: World, found: Origins, declared: v.Values, route: int, trail: Trail = None
) -> Origins:
    """Join what the code shows with an annotation that leaves the class open."""
    ports = [value for value in declared if classes.is_port(world, value)]
    if ports:
        behind: list[Origin] = [
            Origin(origin.value, origin.route | PORT, origin.dotted, origin.trail)
            for origin in found
            if library_of(origin.value) and is_known(origin.value)
        ]
        own = [
            origin
            for origin in found
            if isinstance(origin.value, v.Instance) and not library_of(origin.value)
        ]
        stated = [value for value in declared if value not in ports]
        if own and not behind:
            return distinct([*own, *plain(generics.erased(world, tuple(stated)), route, trail)])
        return distinct([*behind, *plain(ports, route | PORT, trail), *plain(stated, route, trail)])
    stated = [value for value in declared if is_known(value) and not hints.says_nothing(value)]
    if any_known(found):
        concrete = [value for value in stated if hints.is_concrete(world, (value,))]
        # A declared `Callable` still says what a call returns, for the callers that cannot be followed.
        callable_ = [value for value in stated if isinstance(value, v.Signature)]
        rest = plain((*concrete, *callable_), route | PASSED, trail)
        return distinct([*found, *rest])
    return plain(stated, route | PASSED, trail) or found or plain([v.ANY], 0, trail)
