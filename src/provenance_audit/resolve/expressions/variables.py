"""What a variable holds: its annotation or its value, and what is later put into it."""

from provenance_audit.index import nodes as n
from provenance_audit.resolve import modules
from provenance_audit.resolve.core import values as v
from provenance_audit.resolve.core.files import File
from provenance_audit.resolve.core.frame import Frame
from provenance_audit.resolve.core.origins import (
    PARAMETER,
    RETURNED,
    Origin,
    Origins,
    alias_name,
    is_assumed,
    is_known,
    plain,
    values_of,
)
from provenance_audit.resolve.core.trails import Through
from provenance_audit.resolve.core.world import World
from provenance_audit.resolve.expressions import filling
from provenance_audit.resolve.types import hints, settling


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
    return world.frameworks.variable(file, node.name) or _variable(Frame(world, file), ref, node)


def _variable(frame: Frame, ref: int, node: n.Binding) -> Origins:
    world, file = frame.world, frame.file
    annotation = node.declared
    if node.is_annotated:
        origins = _annotated(frame, node.value, hints.declared(world, file, annotation))
    else:
        origins = frame.evaluate(node.value)
        if annotation and not any([is_known(o.value) and not is_assumed(o.value) for o in origins]):
            declared = hints.erased(world, hints.declared(world, file, annotation))
            origins = plain(declared, PARAMETER) if any(map(is_known, declared)) else origins
    origins = filling.filled(frame, ref, origins)
    if node.scope == 0 and values_of(origins) == (v.UNBOUND,):
        # As `input = raw_input`, in a branch that this Python does not take.
        origins = world.ask(modules.builtin, node.name) or origins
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
    if settling.is_concrete(world, declared):
        return _settled(frame, value, declared)
    return settling.beside_annotation(world, frame.evaluate(value), declared, PARAMETER)


def _settled(frame: Frame, value: int, declared: v.Values) -> Origins:
    """The annotation decides, but a call on its right can show the real class, and how the value came."""
    if isinstance(frame.nodes[value], (n.Call, n.Await, n.Display)):
        found = frame.evaluate(value)
        if found and all([settling.is_refinement(frame.world, origin.value, declared) for origin in found]):
            return found
        return plain(declared, RETURNED)
    return plain(declared, PARAMETER)
