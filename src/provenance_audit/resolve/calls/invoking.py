"""What a call returns, for every kind of callee."""

from provenance_audit.index import nodes as n
from provenance_audit.resolve.attributes import members
from provenance_audit.resolve.calls import constructs, instances, namesakes, returns
from provenance_audit.resolve.core import values as v
from provenance_audit.resolve.core.arguments import Arguments
from provenance_audit.resolve.core.frame import Frame
from provenance_audit.resolve.core.origins import (
    PORT,
    RETURNED,
    Origin,
    Origins,
    cut_if,
    distinct,
    plain,
    values_of,
)
from provenance_audit.resolve.core.trails import Through
from provenance_audit.resolve.core.world import World
from provenance_audit.resolve.signatures.decorators import is_own_code
from provenance_audit.resolve.types import classes, hints

_MAX_OWN_CALLEES = 8


def call(frame: Frame, ref: int, node: n.Call) -> Origins:
    callees, arguments = frame.evaluate(node.callee), Arguments.of(frame, ref)
    found = invoke(frame.world, callees, arguments)
    if not frame.file.in_project:
        return found
    if (
        callees
        and type(callees[0].value) is v.Unknown
        and (method := namesakes.only_method(frame, ref, callees))
    ):
        results = invoke(frame.world, method, arguments)
        found = distinct([*namesakes.recognised(frame, node, method, results), *found])
    return tuple(
        [
            Origin(origin.value, origin.route, origin.dotted, Through(frame.file, ref, origin.trail))
            for origin in found
        ]
    )


def call_with(world: World, callees: Origins, *arguments: v.Values) -> Origins:
    return invoke(world, callees, Arguments(world, tuple([plain(values) for values in arguments])))


def call_method(world: World, receivers: Origins, name: str, *arguments: v.Values) -> Origins:
    return call_with(world, members.attribute(world, receivers, name), *arguments)


def invoke(world: World, callees: Origins, arguments: Arguments) -> Origins:
    if len(callees) == 1:
        return _invoke(world, callees[0], arguments)
    kept = callees if len(callees) <= _MAX_OWN_CALLEES else _first_own(callees)
    found = [origin for callee in kept for origin in _invoke(world, callee, arguments)]
    return distinct([*found, *cut_if(len(kept) < len(callees))])


def _first_own(callees: Origins) -> Origins:
    """All that are a library's. Each of the project's own has a body to read."""
    dropped = [origin for origin in callees if is_own_code(origin.value)][_MAX_OWN_CALLEES:]
    return tuple([origin for origin in callees if origin not in dropped])


def _invoke(world: World, callee: Origin, arguments: Arguments) -> Origins:
    value, route, trail = callee.value, callee.route, callee.trail
    if modelled := world.frameworks.result(callee, arguments):
        return modelled
    if isinstance(value, (v.Method, v.Function, v.Class)):
        function = value.function if isinstance(value, v.Method) else value
        if (
            function.file.is_stub
            and (found := constructs.result(world, callee, function.name, arguments)) is not None
        ):
            return found
        if isinstance(value, v.Class):
            made = instances.construct(world, value, arguments)
            return plain(made, 0 if value.file.in_project else RETURNED | route & PORT, trail)
        found = returns.returned(world, value, arguments)
        if function.file.in_project:
            return tuple(
                [
                    Origin(origin.value, origin.route | RETURNED, origin.dotted, origin.trail)
                    for origin in found
                ]
            )
        return plain(values_of(found), RETURNED | route & PORT, trail)
    if isinstance(value, v.Unknown):
        return (Origin(value, route, "", trail),)
    if isinstance(value, v.Partial):
        return _invoke(
            world,
            Origin(value.target, callee.route, callee.dotted, callee.trail),
            arguments.after(*[v.UNTRACED] * value.leading),
        )
    if isinstance(value, v.MadeClass) and value.fields:
        return plain([instances.named_tuple(world, value, arguments)], RETURNED, trail)
    if isinstance(value, v.Decorated):
        return invoke(world, members.real_member(world, value), arguments)
    if isinstance(value, v.Instance):
        if not classes.has(world, value, "__call__"):
            return plain([v.UNTRACED], 0, trail)
        methods = members.attribute(world, (callee,), "__call__")
        return invoke(
            world, tuple([each for each in methods if not isinstance(each.value, v.Instance)]), arguments
        )
    return plain(_without_body(world, value), RETURNED | route & PORT, trail)


def _without_body(world: World, callee: v.Value) -> v.Values:
    if isinstance(callee, v.Opaque):
        last = callee.name.rpartition(".")[2].lstrip("_")
        if callee.kind == v.Opaque.NAMED and last[:1].isupper():
            return hints.described_by(world, callee)
        return (world.assumed_from(callee),)
    if isinstance(callee, v.Signature):
        return callee.returns
    if isinstance(callee, v.ClassOf):
        return (callee.variable,)
    if isinstance(callee, (v.Form, v.MadeClass, v.Special)):
        return hints.described_by(world, callee)
    return () if callee is v.NONE else (v.UNTRACED,)
