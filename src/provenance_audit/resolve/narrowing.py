"""What `isinstance` and `except` say about a value."""

from provenance_audit.index import nodes as n
from provenance_audit.resolve import classes, containers, hints, overloads
from provenance_audit.resolve import values as v
from provenance_audit.resolve.frame import Frame
from provenance_audit.resolve.origins import (
    PARAMETER,
    RETURNED,
    Origin,
    Origins,
    distinct,
    is_known,
    plain,
)
from provenance_audit.resolve.world import World


def _instances(world: World, tested: Origins, depth: int = 0) -> list[Origin]:
    """Of a class, a union of them or a tuple of them."""
    found: list[Origin] = []
    for origin in tested:
        if isinstance(origin[0], v.Instance) and depth < 3:
            found += _instances(world, containers.iterate(world, (origin,)), depth + 1)
        else:
            found += plain(hints.described_by(world, origin[0]), 0, origin[3])
    return found


def caught(frame: Frame, ref: int, node: n.Node) -> Origins:
    errors = _instances(frame.world, frame.evaluate(node[1]))
    return distinct([(value, RETURNED, "", trail) for value, _, _, trail in errors])


def narrowed(frame: Frame, ref: int, node: n.Node) -> Origins:
    world = frame.world
    before, tested = frame.evaluate(node[1]), _instances(world, frame.evaluate(node[2]))
    expected = tuple([origin[0] for origin in tested if is_known(origin[0])])
    fitting = [origin for origin in before if _is_instance(world, origin[0], expected)]
    if not node[3]:
        return tuple([origin for origin in before if origin not in fitting]) if fitting else before
    if len(expected) < len(tested) or not before:
        return before
    rest = [origin for origin in before if origin not in fitting and origin[0] is not v.NONE]
    if fitting and not any([_may_hide(world, origin[0], expected) for origin in rest]):
        return tuple(fitting)
    route = before[0][1] & (PARAMETER | RETURNED) or PARAMETER
    return distinct([*fitting, *[(value, route, "", trail) for value, _, _, trail in tested]])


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
