"""The places that put something into a container: its own code, other modules, and helpers that get it."""

from provenance_audit.index import FUNCTION_SCOPE, PASSED_ON, Fill
from provenance_audit.index import nodes as n
from provenance_audit.resolve.core import values as v
from provenance_audit.resolve.core.arguments import Arguments
from provenance_audit.resolve.core.files import File
from provenance_audit.resolve.core.frame import Frame
from provenance_audit.resolve.core.origins import values_of
from provenance_audit.resolve.core.world import World
from provenance_audit.resolve.signatures import placement

MAX_FILLS = 100
_MAX_HELPERS = 4  # through which one container is handed on


def may_be_filled(frame: Frame, ref: n.Ref) -> bool:
    """Whether a binding's or a parameter's containers may hold more than they were made with."""
    world, file = frame.world, frame.file
    own = file.index.fills.get(ref, ())
    if any([fill.method != PASSED_ON for fill in own]) or _files_filling(world, file, ref):
        return True
    return any([world.ask(_is_filled_by, file, fill.key, fill.value, _MAX_HELPERS) for fill in own])


def _files_filling(world: World, file: File, ref: n.Ref) -> list[File]:
    """Other code reaches a module's variable or a field by its name."""
    node = file.nodes[ref]
    if not file.in_project or type(node) is not n.Binding:
        return []
    if "." not in node.name and file.scopes[node.scope].kind == FUNCTION_SCOPE:
        return []
    return [
        each
        for each in world.files_with("filled", node.name.rpartition(".")[2])
        if file.is_test or not each.is_test
    ]


def fills_of(frame: Frame, ref: n.Ref) -> list[tuple[Frame, Fill]]:
    """Each with the frame in which to read it. One more than the bound, if there are too many."""
    world, found = frame.world, []
    for fill in frame.file.index.fills.get(ref, ()):
        is_own = fill.method != PASSED_ON
        found += [(frame, fill)] if is_own else _by_helpers(frame, fill.key, fill.value, _MAX_HELPERS)
    for file in _files_filling(world, frame.file, ref):
        other, name = Frame(world, file), frame.file.binding(ref).name.rpartition(".")[2]
        world.note_uses(file, name)
        for target, fill in file.index.outside_fills[name]:
            if any([_is_made_at(each, frame.file, ref) for each in values_of(other.evaluate(target))]):
                found.append((other, fill))
    return found[: MAX_FILLS + 1]


def _is_made_at(value: v.Value, file: File, ref: n.Ref) -> bool:
    if not isinstance(value, v.Container):
        return False
    is_around = bool(value.arguments) and _is_made_at(value.arguments[0][0], file, ref)
    return (value.file, value.node) == (file, ref) or is_around


def _by_helpers(frame: Frame, call: n.Ref, argument: n.Ref, room: int) -> list[tuple[Frame, Fill]]:
    """What a callee puts into the container, made from the arguments of this call alone."""
    world, found = frame.world, []
    for function, leading, position in world.ask(_receivers, frame.file, call, argument) if room else ():
        file, listed = function.file, function.scope.parameters
        match = placement.Match(listed, Arguments.of(frame, call).after(*[v.UNTRACED] * leading))
        own, handed = _uses(world, function, position)
        inner = Frame(world, file)
        given = [each for fill in own for each in (fill.key, fill.value)]
        given += [each for fill in handed for each in n.passed(file.call(fill.key))]
        inner.enter(function.number, tuple(given), lambda at: match.origins(at) if at >= leading else None)  # noqa: B023
        found += [(inner, fill) for fill in own]
        found += [each for fill in handed for each in _by_helpers(inner, fill.key, fill.value, room - 1)]
    return found


def _is_filled_by(world: World, file: File, call: n.Ref, argument: n.Ref, room: int) -> bool:
    for function, _, position in world.ask(_receivers, file, call, argument) if room else ():
        own, handed = _uses(world, function, position)
        if own or any(
            [world.ask(_is_filled_by, function.file, each.key, each.value, room - 1) for each in handed]
        ):
            return True
    return False


def _uses(world: World, function: v.Function, position: int) -> tuple[list[Fill], list[Fill]]:
    """What a function puts into a parameter, and the calls that it hands the parameter to."""
    world.note_body(function.file, function.number)
    fills = function.file.index.fills.get(function.scope.parameters[position].node, ())
    return [each for each in fills if each.method != PASSED_ON], [
        each for each in fills if each.method == PASSED_ON
    ]


def _receivers(
    world: World, file: File, call: n.Ref, argument: n.Ref
) -> tuple[tuple[v.Function, int, int], ...]:
    """The project's functions that a call runs, with their bound arguments and the parameter's position."""
    found = []
    for callee in world.memo.cheaply(lambda: values_of(Frame(world, file).evaluate(file.call(call).callee))):
        leading = int(isinstance(callee, v.Method) and callee.first is not None)
        function = callee.function if isinstance(callee, v.Method) else callee
        if isinstance(function, v.Function) and function.file.in_project:
            arguments = Arguments.of(Frame(world, file), call).after(*[v.UNTRACED] * leading)
            given = placement.Match(function.scope.parameters, arguments).given
            found += [(function, leading, at) for at, each in given.items() if each == argument]
    return tuple(found)
