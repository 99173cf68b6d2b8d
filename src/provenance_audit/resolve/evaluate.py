"""Follows the partial paths of one file: the origins of a node, in one context."""

from collections.abc import Callable

from provenance_audit.index import nodes as n
from provenance_audit.resolve import modules
from provenance_audit.resolve.attributes import members
from provenance_audit.resolve.calls import invoking, known_fields
from provenance_audit.resolve.core import values as v
from provenance_audit.resolve.core.files import File
from provenance_audit.resolve.core.frame import Frame
from provenance_audit.resolve.core.origins import (
    RECOGNISED,
    RETURNED,
    Origin,
    Origins,
    any_known,
    distinct,
    is_assumed,
    is_known,
    plain,
)
from provenance_audit.resolve.core.trails import then
from provenance_audit.resolve.core.world import Rules, World
from provenance_audit.resolve.expressions import filling, narrowing, operators, parameters, taking, variables
from provenance_audit.resolve.signatures import decorators
from provenance_audit.resolve.types import hints

_UNTRACED = plain([v.UNTRACED])


def _builtin(frame: Frame, ref: int, node: n.BuiltinInstance) -> Origins:
    return _UNTRACED if node.cls == "ellipsis" else (Origin(frame.world.instance(node.cls)),)


def _merge(frame: Frame, ref: int, node: n.Merge) -> Origins:
    refs = node.options
    if len(refs) == 1:
        return frame.evaluate(refs[0])
    last = frame.nodes[refs[-1]]
    if type(last) is n.Binding and last.scope == 0 and not frame.in_loop:
        # Like the module's variables themselves, or each would work out all the branches before it.
        return frame.world.ask(_module_merge, frame.file, ref)
    found = distinct([origin for each in refs for origin in frame.evaluate(each)])
    if type(last) is n.Import and not frame.file.in_project:
        # Of a library's alternative imports, one that is not installed cannot be the one.
        return tuple([origin for origin in found if not _is_absent(frame.world, origin.value)]) or found
    return found


def _is_absent(world: World, value: v.Value) -> bool:
    return isinstance(value, v.Opaque) and world.finder.top(value.library.partition(".")[0], ()) is None


def _module_merge(world: World, file: File, ref: int) -> Origins:
    frame = Frame(world, file)
    return distinct([origin for each in n.operands(file.nodes[ref]) for origin in frame.evaluate(each)])


def _loop(frame: Frame, ref: int, node: n.Loop) -> Origins:
    # What the body makes of the first value stands for every later round.
    first = frame.evaluate(node.before)
    # The back edges may be in the middle of being worked out, so they get a frame of their own.
    again = frame if frame.in_loop else frame.next_round()
    again.known[ref] = first
    return distinct([*first, *[origin for each in node.again for origin in again.evaluate(each)]])


def _either(frame: Frame, ref: int, node: n.Either) -> Origins:
    left: list[Origin] = [origin for origin in frame.evaluate(node.left) if origin.value is not v.NONE]
    return distinct([*left, *frame.evaluate(node.right)])


def _refined(frame: Frame, ref: int, node: n.Refined) -> Origins:
    stored = frame.evaluate(node.value)
    if not any_known(stored):
        return frame.evaluate(node.attribute)
    holder = n.expect(n.Attribute, frame.nodes[node.attribute]).value
    if frame.file.in_project and any([origin.dotted for origin in frame.evaluate(holder)]):
        # `sys.path` is still the library's after `sys.path += more`.
        names = [origin for origin in frame.evaluate(node.attribute) if origin.dotted][:1]
        return (
            tuple([Origin(each.value, o.route, o.dotted, o.trail) for o in names for each in stored])
            or stored
        )
    return stored


def _attribute(frame: Frame, ref: int, node: n.Attribute) -> Origins:
    world, receivers = frame.world, frame.evaluate(node.value)
    if frame.file.in_project and not any([is_known(o.value) and not is_assumed(o.value) for o in receivers]):
        way = receivers[0].trail if receivers else None
        for origin in world.frameworks.receiver(frame, node) or known_fields.by_its_name(frame, node):
            receivers += (Origin(origin.value, RETURNED | RECOGNISED, "", then(way, origin.trail)),)
    return members.attribute(world, receivers, node.name)


def _note_definition(frame: Frame, number: int) -> None:
    scope = frame.file.scopes[number]
    if scope.parent == 0:
        frame.world.note(frame.file, scope.name)


def _function(frame: Frame, ref: int, node: n.FunctionDef) -> Origins:
    captured = frame.file.scopes[node.scope].captured
    _note_definition(frame, node.scope)
    context = frame.context_for(captured) if captured else None
    return (Origin(frame.world.make(v.Function, frame.file, node.scope, context)),)


def _class(frame: Frame, ref: int, node: n.ClassDef) -> Origins:
    _note_definition(frame, node.scope)
    return (Origin(frame.world.make(v.Class, frame.file, node.scope)),)


def _type_variable(frame: Frame, ref: int, node: n.TypeVariable) -> Origins:
    return plain(
        [frame.world.make(v.Variable, node.name, frame.file, (node.bound,) if node.bound else (), 0, ref)]
    )


RULES: Rules = {}


def _rule(kind: type[n.Kind], follow: Callable[[Frame, n.Ref, n.Kind], Origins]) -> None:
    RULES[kind] = follow


_rule(n.Untold, lambda frame, ref, node: _UNTRACED)
_rule(n.Empty, lambda frame, ref, node: ())
_rule(n.BuiltinInstance, _builtin)
_rule(n.Literal, lambda frame, ref, node: (Origin(frame.world.constant(node.value)),))
_rule(n.Binding, variables.binding)
_rule(n.Merge, _merge)
_rule(n.Loop, _loop)
_rule(n.Global, lambda frame, ref, node: frame.world.ask(modules.global_name, frame.file, node.name))
_rule(n.EarlyGlobal, modules.name_while_running)
_rule(n.Import, lambda frame, ref, node: frame.world.ask(modules.imported, frame.file, ref))
_rule(n.FunctionDef, _function)
_rule(n.ClassDef, _class)
_rule(n.ParameterValue, parameters.parameter)
_rule(n.Attribute, _attribute)
_rule(n.Call, invoking.call)
_rule(n.Subscript, taking.subscript)
_rule(n.Binary, operators.binary)
_rule(n.Unary, operators.unary)
_rule(n.Display, filling.display)
_rule(n.Star, lambda frame, ref, node: taking.iterate(frame.world, frame.evaluate(node.value)))
_rule(
    n.Iterate,
    lambda frame, ref, node: taking.iterate(frame.world, frame.evaluate(node.value), node.is_async),
)
_rule(
    n.Unpack,
    lambda frame, ref, node: taking.unpack(frame.world, frame.evaluate(node.value), node.position),
)
_rule(n.Enter, operators.enter)
_rule(n.Await, lambda frame, ref, node: operators.awaited(frame.world, frame.evaluate(node.value)))
_rule(n.Caught, narrowing.caught)
_rule(n.Narrowed, narrowing.narrowed)
_rule(n.Refined, _refined)
_rule(n.TypeVariable, _type_variable)
_rule(n.TypeAlias, hints.form)
_rule(n.Either, _either)
_rule(n.Wrapped, decorators.wrapped)
