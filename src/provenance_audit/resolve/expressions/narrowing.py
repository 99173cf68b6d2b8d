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
    before, tested = frame.evaluate(node.value), _instances(world, frame.evaluate(node.classes))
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
