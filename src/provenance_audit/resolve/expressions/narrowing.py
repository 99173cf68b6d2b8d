"""What `isinstance` and `except` say about a value."""

from provenance_audit.index import nodes as n
from provenance_audit.resolve.core import values as v
from provenance_audit.resolve.core.frame import Frame
from provenance_audit.resolve.core.origins import (
    PARAMETER,
    RETURNED,
    Origin,
    Origins,
    distinct,
    is_known,
    plain,
    values_of,
)
from provenance_audit.resolve.core.world import World
from provenance_audit.resolve.expressions import taking
from provenance_audit.resolve.signatures import overloads
from provenance_audit.resolve.types import classes, hints


def _instances(world: World, tested: Origins, depth: int = 0) -> list[Origin]:
    """Of a class, a union of them or a tuple of them."""
    found: list[Origin] = []
    for origin in tested:
        if isinstance(origin.value, v.Instance) and depth < 3:
            found += _instances(world, taking.iterate(world, (origin,)), depth + 1)
        else:
            found += plain(hints.described_by(world, origin.value), 0, origin.trail)
    return found


def caught(frame: Frame, ref: int, node: n.Caught) -> Origins:
    errors = _instances(frame.world, frame.evaluate(node.value))
    return distinct([Origin(origin.value, RETURNED, "", origin.trail) for origin in errors])


def narrowed(frame: Frame, ref: int, node: n.Narrowed) -> Origins:
    world = frame.world
    before, asked = frame.evaluate(node.value), frame.evaluate(node.classes)
    if asked and isinstance(asked[0].value, (v.Function, v.Method)):
        tested = _guarded(world, asked[0].value, node.holds)
    else:
        tested = [] if _may_be_a_guard(frame, node.classes) else _instances(world, asked)
    if not tested:
        return before
    expected = tuple([origin.value for origin in tested if is_known(origin.value)])
    fitting = [origin for origin in before if _is_instance(world, origin.value, expected)]
    if not node.holds:
        return tuple([origin for origin in before if origin not in fitting]) if fitting else before
    if len(expected) < len(tested) or not before:
        return before
    rest = [origin for origin in before if origin not in fitting and origin.value is not v.NONE]
    if fitting and not any([_may_hide(world, origin.value, expected) for origin in rest]):
        return tuple(fitting)
    route = before[0].route & (PARAMETER | RETURNED) or PARAMETER
    return distinct([*fitting, *[Origin(origin.value, route, "", origin.trail) for origin in tested]])


def _may_be_a_guard(frame: Frame, ref: n.Ref) -> bool:
    """As one of a library that cannot be read."""
    node = frame.nodes[n.unwrapped(frame.nodes, ref)]
    return (node.name if type(node) is n.Attribute else n.name_of(node)).lstrip("_").startswith("is_")


def _guarded(world: World, guard: v.Function | v.Method, holds: bool) -> list[Origin]:
    """What `TypeGuard[X]` says where the test holds, and `TypeIs[X]` either way."""
    function = guard.function if isinstance(guard, v.Method) else guard
    stated = function.file.nodes[function.scope.annotation]
    if type(stated) is not n.Subscript:
        return []
    forms = values_of(Frame(world, function.file).evaluate(stated.value))
    kinds = ("TypeIs", "TypeGuard") if holds else ("TypeIs",)
    if not any([isinstance(each, v.Special) and each.name in kinds for each in forms]):
        return []
    return list(plain(hints.erased(world, hints.declared(world, function.file, stated.index))))


def _is_instance(world: World, value: v.Value, expected: v.Values) -> bool:
    if not isinstance(value, v.Instance):
        return value in expected or (isinstance(value, v.Class) and world.instance("type") in expected)
    order = classes.order(world, value.cls)
    for each in expected:
        if isinstance(each, v.Instance):
            if each.cls in order:
                return True
            if (
                classes.is_protocol(world, each.cls)
                and world.ask(overloads.accepts, (each,), value) == overloads.YES
            ):
                return True
    return False


def _may_hide(world: World, value: v.Value, expected: v.Values) -> bool:
    """The value is described too loosely to rule the tested classes out."""
    if not isinstance(value, v.Instance):
        return isinstance(value, (v.Unknown, v.Opaque, v.Variable))
    return any(
        [isinstance(each, v.Instance) and value.cls in classes.order(world, each.cls) for each in expected]
    )
