"""Follows the partial paths of one file: the origins of a node, in one context."""

from provenance_audit.index import nodes as n
from provenance_audit.resolve import (
    calls,
    containers,
    contents,
    hints,
    members,
    modules,
    narrowing,
    operators,
    parameters,
    variables,
)
from provenance_audit.resolve import values as v
from provenance_audit.resolve.files import File
from provenance_audit.resolve.frame import Frame
from provenance_audit.resolve.origins import Origin, Origins, any_known, distinct, plain
from provenance_audit.resolve.world import Rules, World

_UNTRACED = plain([v.UNTRACED])


def _builtin(frame: Frame, ref: int, node: n.Node) -> Origins:
    return _UNTRACED if node[1] == "ellipsis" else ((frame.world.instance(node[1]), 0, "", None),)


def _merge(frame: Frame, ref: int, node: n.Node) -> Origins:
    refs = node[1]
    if len(refs) == 1:
        return frame.evaluate(refs[0])
    last = frame.nodes[refs[-1]]
    if last[0] == n.BINDING and last[4] == 0 and not frame.in_loop:
        # Like the module's variables themselves, or each would work out all the branches before it.
        return frame.world.ask(_module_merge, frame.file, ref)
    return distinct([origin for each in refs for origin in frame.evaluate(each)])


def _module_merge(world: World, file: File, ref: int) -> Origins:
    frame = Frame(world, file)
    return distinct([origin for each in file.nodes[ref][1] for origin in frame.evaluate(each)])


def _loop(frame: Frame, ref: int, node: n.Node) -> Origins:
    # What the body makes of the first value stands for every later round.
    first = frame.evaluate(node[1])
    # The back edges may be in the middle of being worked out, so they get a frame of their own.
    again = frame if frame.in_loop else frame.next_round()
    again.known[ref] = first
    return distinct([*first, *[origin for each in node[2] for origin in again.evaluate(each)]])


def _either(frame: Frame, ref: int, node: n.Node) -> Origins:
    left: list[Origin] = [origin for origin in frame.evaluate(node[1]) if origin[0] is not v.NONE]
    return distinct([*left, *frame.evaluate(node[2])])


def _refined(frame: Frame, ref: int, node: n.Node) -> Origins:
    stored = frame.evaluate(node[1])
    return stored if any_known(stored) else frame.evaluate(node[2])


def _note_definition(frame: Frame, number: int) -> None:
    scope = frame.file.scopes[number]
    if scope.parent == 0:
        frame.world.note(frame.file, scope.name)


def _function(frame: Frame, ref: int, node: n.Node) -> Origins:
    captured = frame.file.scopes[node[1]].captured
    _note_definition(frame, node[1])
    context = frame.context_for(captured) if captured else None
    return ((frame.world.make(v.Function, frame.file, node[1], context), 0, "", None),)


def _class(frame: Frame, ref: int, node: n.Node) -> Origins:
    _note_definition(frame, node[1])
    return ((frame.world.make(v.Class, frame.file, node[1]), 0, "", None),)


def _type_variable(frame: Frame, ref: int, node: n.Node) -> Origins:
    return plain([frame.world.make(v.Variable, node[1], frame.file, (node[2],) if node[2] else (), 0, ref)])


RULES: Rules = {
    n.OPAQUE: lambda frame, ref, node: _UNTRACED,
    n.EMPTY: lambda frame, ref, node: (),
    n.BUILTIN: _builtin,
    n.LITERAL: lambda frame, ref, node: ((frame.world.constant(node[1]), 0, "", None),),
    n.BINDING: variables.binding,
    n.MERGE: _merge,
    n.LOOP: _loop,
    n.GLOBAL: lambda frame, ref, node: frame.world.ask(modules.global_name, frame.file, node[1]),
    n.STARRED: modules.name_while_running,
    n.IMPORT: lambda frame, ref, node: frame.world.ask(modules.imported, frame.file, ref),
    n.FUNCTION: _function,
    n.CLASS: _class,
    n.PARAMETER: parameters.parameter,
    n.ATTRIBUTE: lambda frame, ref, node: members.attribute(frame.world, frame.evaluate(node[1]), node[2]),
    n.CALL: calls.call,
    n.ITEM: containers.subscript,
    n.BINARY: operators.binary,
    n.UNARY: operators.unary,
    n.DISPLAY: contents.display,
    n.STAR: lambda frame, ref, node: containers.iterate(frame.world, frame.evaluate(node[1])),
    n.ITERATE: lambda frame, ref, node: containers.iterate(frame.world, frame.evaluate(node[1]), node[2]),
    n.UNPACK: lambda frame, ref, node: containers.unpack(frame.world, frame.evaluate(node[1]), node[2]),
    n.ENTER: operators.enter,
    n.AWAIT: lambda frame, ref, node: operators.awaited(frame.world, frame.evaluate(node[1])),
    n.CAUGHT: narrowing.caught,
    n.NARROWED: narrowing.narrowed,
    n.REFINED: _refined,
    n.TYPE_VARIABLE: _type_variable,
    n.TYPE_ALIAS: hints.form,
    n.EITHER: _either,
}
