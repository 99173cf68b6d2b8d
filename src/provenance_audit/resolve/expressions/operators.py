"""Operators, `with` and `await`, which are calls of special methods."""

from __future__ import annotations

from provenance_audit.index import nodes as n
from provenance_audit.resolve.core import values as v
from provenance_audit.resolve.core.arguments import Arguments
from provenance_audit.resolve.core.files import INSTALLED
from provenance_audit.resolve.core.frame import Frame
from provenance_audit.resolve.core.origins import (
    PASSED,
    RETURNED,
    Origin,
    Origins,
    any_known,
    distinct,
    is_known,
    plain,
    values_of,
)
from provenance_audit.resolve.core.world import World
from provenance_audit.resolve.signatures import overloads
from provenance_audit.resolve.types import classes, generics, hints

_MIRRORED = {"lt": "gt", "gt": "lt", "le": "ge", "ge": "le", "eq": "eq", "ne": "ne"}
_TYPES = (v.Class, v.Form, v.Special, v.Variable, v.MadeClass)
_NUMBERS = frozenset({"builtins.int", "builtins.float", "builtins.bool", "builtins.complex"})
_MAX_OPERANDS = 6


def binary(frame: Frame, ref: int, node: n.Binary) -> Origins:
    world, method = frame.world, node.method
    lefts = frame.evaluate(node.left)
    if method == "or" and lefts and (isinstance(lefts[0].value, _TYPES) or node.left == n.NONE):
        return hints.form(frame, ref, node)
    text = world.stdlib_class("str")
    if (
        method in ("mod", "add")
        and lefts
        and all([isinstance(o.value, v.Instance) and o.value.cls is text for o in lefts])
    ):
        return _joined(frame, node, lefts) or plain([world.instance(text)])
    rights = frame.evaluate(node.right)
    found: list[Origin] = []
    for left in _operands(world, lefts):
        for right in _operands(world, rights):
            results = world.ask(_applied, method, left.value, right.value)
            trail = left.trail if is_known(left.value) else right.trail or left.trail
            found += plain(results, RETURNED, trail)
    return distinct(found)


def _joined(frame: Frame, node: n.Binary, lefts: Origins) -> Origins:
    """Two constant strings, as in `import_module("ht" + "tpx")`."""
    left, right = lefts[0].value, frame.nodes[node.right]
    if node.method == "add" and len(lefts) == 1 and isinstance(left, v.Constant) and type(right) is n.Literal:
        if (
            isinstance(right.value, str)
            and len(left.value) < 120
            and frame.context is None
            and not frame.in_loop
        ):
            return plain([frame.world.constant(left.value + right.value)])
    return ()


def _operands(world: World, origins: Origins) -> Origins:
    widened = [
        Origin(generics.widened(world, o.value), 0, "", o.trail) for o in origins if o.value is not v.NONE
    ]
    return distinct(widened)[:_MAX_OPERANDS]


def _applied(world: World, method: str, left: v.Value, right: v.Value) -> v.Values:
    mirrored = f"__{_MIRRORED.get(method) or 'r' + method}__"
    # Python's own types give way to a library's: `2 * array`, `0 < series`.
    yields = isinstance(left, v.Instance) and left.cls.file.module == "builtins"
    yields = yields and isinstance(right, v.Instance) and right.cls.file.place == INSTALLED
    attempts = [(left, f"__{method}__", right), (right, mirrored, left)]
    if not is_known(left) or not is_known(right):
        known = left if is_known(left) else right
        # A number, or a comparison, says nothing of what an unknown other side makes of it.
        is_builtin = isinstance(known, v.Instance) and known.cls.file.module == "builtins"
        if (
            is_builtin
            and isinstance(known, v.Instance)
            and (known.cls.name in _NUMBERS or method in _MIRRORED)
        ):
            return (right if known is left else left,)
    for receiver, name, operand in reversed(attempts) if yields else attempts:
        if isinstance(receiver, v.Opaque):
            return (world.assumed_from(receiver),)
        if classes.has(world, receiver, name):
            methods = world.attribute(plain([receiver]), name)
            if any([_accepts(world, each, operand) for each in values_of(methods)]):
                found = values_of(world.call_with(methods, (operand,)))
                return _or_same_library(world, receiver, found)
    return (v.UNTRACED,)


def _or_same_library(world: World, receiver: v.Value, found: v.Values) -> v.Values:
    if (
        isinstance(receiver, v.Instance)
        and receiver.cls.file.place == INSTALLED
        and not any(map(is_known, found))
    ):
        return (world.assumed(receiver.cls.file.library),)
    return found


def _accepts(world: World, method: v.Value, operand: v.Value) -> bool:
    if not isinstance(method, v.Method):
        return True
    options = overloads.variants(world, method.function)
    return any([overloads.fit_of(world, each, (), ((method.holder,), (operand,))) for each in options])


def unary(frame: Frame, ref: int, node: n.Unary) -> Origins:
    return _special(frame.world, frame.evaluate(node.value), f"__{node.method}__")


def _special(world: World, origins: Origins, name: str) -> Origins:
    found: list[Origin] = []
    for each in origins:
        origin = Origin(each.value, each.route & ~PASSED, "", each.trail)
        if classes.has(world, each.value, name):
            found += world.call_method((origin,), name)
        elif each.value is not v.NONE:
            found.append(origin)
    return distinct(found)


def enter(frame: Frame, ref: int, node: n.Enter) -> Origins:
    world, managers = frame.world, frame.evaluate(node.value)
    name = "__aenter__" if node.is_async else "__enter__"
    found: list[Origin] = []
    for origin in managers:
        if modelled := world.frameworks.special(origin.value, "__enter__", Arguments(world, ())):
            found += plain(values_of(modelled), RETURNED, origin.trail)
            continue
        entered = _special(world, (origin,), name)
        if node.is_async and classes.has(world, origin.value, name):
            entered = awaited(world, entered)
        elif isinstance(origin.value, v.Opaque) and origin.value.kind != v.Opaque.INSTANCE:
            entered = plain([world.assumed_from(origin.value)], RETURNED, origin.trail)
        found += entered
    return distinct(found)


def awaited(world: World, origins: Origins) -> Origins:
    found: list[Origin] = []
    awaitable, generator = world.stdlib_class("typing.Awaitable"), world.stdlib_class("typing.Generator")
    for origin in origins:
        value = origin.value
        if not isinstance(value, v.Instance):
            found.append(Origin(value, origin.route, "", origin.trail))
            continue
        results = generics.argument_as(
            world, value, *((generator, 2) if value.cls is generator else (awaitable, 0))
        )
        if (
            not any_known(plain(results))
            and value.cls.file.module != "typing"
            and classes.has(world, value, "__await__")
        ):
            iterators = values_of(world.call_method(plain([value]), "__await__"))
            instances = [each for each in iterators if isinstance(each, v.Instance)]
            results = tuple(
                [one for each in instances for one in generics.argument_as(world, each, generator, 2)]
            )
        found += plain(results or [v.UNTRACED], origin.route & ~PASSED, origin.trail)
    return distinct(found)
