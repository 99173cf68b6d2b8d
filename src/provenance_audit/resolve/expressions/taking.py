"""Taking things out of a container: iteration, unpacking and subscripts."""

from collections.abc import Callable

from provenance_audit.index import PASSED_ON
from provenance_audit.index import nodes as n
from provenance_audit.resolve import modules
from provenance_audit.resolve.core import values as v
from provenance_audit.resolve.core.arguments import Arguments
from provenance_audit.resolve.core.files import STDLIB
from provenance_audit.resolve.core.frame import Frame
from provenance_audit.resolve.core.origins import (
    PARAMETER,
    RETURNED,
    Origin,
    Origins,
    any_known,
    distinct,
    part_of,
    plain,
    values_of,
)
from provenance_audit.resolve.core.world import World
from provenance_audit.resolve.expressions import filling, operators
from provenance_audit.resolve.types import classes, hints


def iterate(world: World, origins: Origins, is_async: bool = False) -> Origins:
    found: list[Origin] = []
    for origin in origins:
        value = origin.value
        if isinstance(value, v.Unknown):
            found.append(part_of(origin))
        elif isinstance(value, v.Container):
            found += filling.inside(origin, filling.argument(world, value, 0))
        elif _is_beyond_reach(value):
            found += filling.inside(origin, plain([v.TOO_FAR]))
        elif value is not v.NONE:
            found += filling.inside(origin, world.ask(_items, value, is_async))
    return distinct(found)


def _is_beyond_reach(value: v.Value) -> bool:
    """A `*args` whose callers were not searched. Its stub would hide that more levels can tell its items."""
    return (
        type(value) is v.Instance
        and value.arguments == ((v.TOO_FAR,),)
        and value.cls.name == "builtins.tuple"
    )


def _items(world: World, value: v.Value, is_async: bool) -> Origins:
    if modelled := world.frameworks.special(value, "__iter__", Arguments(world, ())):
        return modelled
    if isinstance(value, v.Opaque):
        return plain([world.assumed_from(value)], RETURNED)
    if isinstance(value, v.Class) and classes.derives_from(world, value, "enum.Enum"):
        return plain([world.instance(value)])
    start, step = ("__aiter__", "__anext__") if is_async else ("__iter__", "__next__")
    if not classes.has(world, value, start):
        indexed = classes.has(world, value, "__getitem__")
        return (
            item(world, plain([value]), lambda: plain([world.instance("int")]))
            if indexed
            else plain([v.UNTRACED])
        )
    found: list[Origin] = []
    for origin in world.call_method(plain([value]), start):
        if isinstance(origin.value, v.Container):
            found += filling.inside(origin, filling.argument(world, origin.value, 0))
        elif classes.has(world, origin.value, step):
            items = world.call_method((origin,), step)
            found += operators.awaited(world, items) if is_async else items
        else:
            found += filling.inside(
                origin, plain([origin.value if isinstance(origin.value, v.Opaque) else v.UNTRACED])
            )
    return distinct(found)


def unpack(world: World, origins: Origins, position: int) -> Origins:
    found: list[Origin] = []
    for origin in origins:
        exact = _at(world, origin.value, position)
        found += iterate(world, (origin,)) if exact is None else filling.inside(origin, exact)
    return distinct(found)


def _at(world: World, value: v.Value, position: int) -> Origins | None:
    """The item at a known position of a sequence, if its positions are known."""
    if isinstance(value, v.Record) and value.cls.name != "builtins.dict":
        return plain(value.items[position]) if -len(value.items) <= position < len(value.items) else ()
    if isinstance(value, v.Container):
        node = value.file.nodes[value.node] if value.file else n.Empty()
        if type(node) is n.Display and node.is_ordered and not node.keys:
            in_range = -len(node.items) <= position < len(node.items)
            return (
                world.ask(filling.looked_into, filling.element, value, node.items[position])
                if in_range
                else ()
            )
    elif isinstance(value, v.Instance) and value.cls.file.module != "builtins":
        names = world.ask(_tuple_fields, value.cls) or world.ask(_matched_fields, value.cls)
        if -len(names) <= position < len(names):
            return world.attribute(plain([value]), names[position])
    return None


def _tuple_fields(world: World, cls: v.Class) -> tuple[str, ...]:
    if not classes.derives_from(world, cls, "typing.NamedTuple") or cls.name == "typing.NamedTuple":
        return ()
    for each in classes.order(world, cls):
        if isinstance(each, v.Class):
            nodes = [each.file.nodes[ref] for ref in each.scope.names.values()]
            if names := tuple([node.name for node in nodes if type(node) is n.Binding and node.declared]):
                return () if each.file.module == "typing" else names
    return ()


def _matched_fields(world: World, cls: v.Class) -> tuple[str, ...]:
    """What the positions of a class pattern capture. An object that can be iterated is unpacked instead."""
    if not cls.file.in_project or {"__iter__", "__getitem__"} & classes.member_names(world, cls):
        return ()
    own = [each for each in classes.order(world, cls) if isinstance(each, v.Class) and each.file.in_project]
    for each in own:
        if ref := each.scope.names.get("__match_args__"):
            listed = values_of(iterate(world, Frame(world, each.file).evaluate(ref)))
            return tuple([name.value for name in listed if isinstance(name, v.Constant)])
    nodes = [each.file.nodes[ref] for each in reversed(own) for ref in each.scope.names.values()]
    return tuple(dict.fromkeys([node.name for node in nodes if type(node) is n.Binding and node.declared]))


def keyed(world: World, origins: Origins, key: str) -> Origins:
    """What `**mapping` passes under a name."""
    found: list[Origin] = []
    for origin in origins:
        exact = under(world, origin.value, key)
        if exact is None:
            # Any of its values might be meant, so only the reason for knowing none is passed on.
            exact = plain(
                [
                    v.TOO_FAR
                    if v.TOO_FAR in values_of(filling.of_mappings(world, (origin,), 1))
                    else v.UNTRACED
                ]
            )
        found += filling.inside(origin, exact)
    return distinct(found)


def keys_of(world: World, mapping: v.Value) -> tuple[str, ...]:
    """The keys that a dict is written or filled with, and "" if it may have others."""
    if isinstance(mapping, v.Record):
        return mapping.keys
    if not isinstance(mapping, v.Container):
        return ("",)
    if mapping.file is None:
        return ()
    nodes = mapping.file.nodes
    node = nodes[mapping.node]
    before: tuple[str, ...] = ()
    if type(node) is n.Display and node.is_ordered:
        refs = node.keys
    elif isinstance(node, (n.Binding, n.ParameterValue)):
        own = [fill for fill in mapping.file.index.fills.get(mapping.node, ()) if fill.method != PASSED_ON]
        refs, before = tuple([fill.key for fill in own]), keys_of(world, mapping.arguments[0][0])
    else:
        return ("",)
    written = [key.value if type(key := nodes[ref]) is n.Literal else "" for ref in refs]
    return tuple(dict.fromkeys((*before, *[key for key in written if isinstance(key, str)])))


def under(world: World, value: v.Value, key: object) -> Origins | None:
    """The value of a constant key, if the mapping's keys are known."""
    if isinstance(value, v.Record) and value.cls.name == "builtins.dict":
        return plain(
            [
                each
                for name, item in zip(value.keys, value.items, strict=True)
                if name in (key, "")
                for each in item
            ]
        )
    if isinstance(value, v.Container):
        return (
            world.ask(filling.looked_into, filling.entry, value, key)
            if filling.FILLABLE.get(value.cls.name) == 2
            else None
        )
    if isinstance(value, v.Instance) and isinstance(key, str) and classes.is_typed_dict(world, value.cls):
        return plain(values_of(world.attribute(plain([value]), key)), PARAMETER)
    return None


def subscript(frame: Frame, ref: int, node: n.Subscript) -> Origins:
    world, owners = frame.world, frame.evaluate(node.value)
    first = owners[0].value if owners else None
    if (
        owners
        and owners[0].dotted == "sys.modules"
        and (names := Arguments(world, (node.index,), (), frame).text(0))
    ):
        return distinct([o for name in names for o in modules.module_origins(world, frame.file, 0, name)])
    if isinstance(first, (v.Special, v.Form)) or (
        isinstance(first, v.Class) and not _is_indexed_class(world, first)
    ):
        return (
            Origin(world.make(v.Form, frame.file, ref), owners[0].route, owners[0].dotted, owners[0].trail),
        )
    return item(world, owners, lambda: frame.evaluate(node.index), Arguments(world, (node.index,), (), frame))


def _is_indexed_class(world: World, cls: v.Class) -> bool:
    return classes.derives_from(world, cls, "enum.Enum")


def item(
    world: World, owners: Origins, index: Callable[[], Origins], written: Arguments | None = None
) -> Origins:
    found: list[Origin] = []
    for origin in owners:
        value = origin.value
        if isinstance(value, v.Unknown):
            found.append(part_of(origin))
        elif modelled := world.frameworks.special(
            value, "__getitem__", written or Arguments(world, (index,))
        ):
            found += filling.inside(origin, modelled)
        elif isinstance(value, v.Opaque):
            is_class = value.kind == v.Opaque.NAMED and value.name.rpartition(".")[2][:1].isupper()
            is_generic = is_class and not value.name.rpartition(".")[2].isupper()
            found += (
                [origin]
                if is_generic
                else filling.inside(origin, plain([world.assumed_from(value)], RETURNED))
            )
        elif isinstance(value, v.Class):
            found += filling.inside(origin, plain(hints.described_by(world, value)))
        elif value is not v.NONE:
            found += _item(world, origin, index)
    return distinct(found)


def _item(world: World, origin: Origin, index: Callable[[], Origins]) -> list[Origin]:
    value = origin.value
    if not classes.has(world, value, "__getitem__"):
        return [Origin(v.UNTRACED, 0, "", origin.trail)]
    is_exact = isinstance(value, (v.Container, v.Record))
    if is_exact or (
        isinstance(value, v.Instance) and value.cls.scope.bases and value.cls.file.module != "builtins"
    ):
        keys = values_of(index()) if is_exact or _has_named_items(world, value) else ()
        if keys and all([isinstance(key, v.Constant) for key in keys]):
            picked = [_picked(world, value, key.value) for key in keys if isinstance(key, v.Constant)]
            if None not in picked:
                found = tuple([each for origins in picked for each in origins or ()])
                return filling.inside(origin, found or plain([v.UNTRACED]))
        if isinstance(value, v.Container):
            if world.instance("slice") in keys:
                return [
                    Origin(
                        world.instance(value.cls, values_of(filling.argument(world, value, 0))),
                        origin.route,
                        origin.dotted,
                        origin.trail,
                    )
                ]
            items = filling.argument(world, value, filling.FILLABLE.get(value.cls.name, 1) - 1)
            return filling.inside(origin, items or plain([v.UNTRACED]))
    getters = world.attribute((Origin(value, origin.route, "", origin.trail),), "__getitem__")
    items = world.invoke(getters, Arguments(world, (lambda: _or_int(world, value, index()),)))
    is_holder = isinstance(value, v.Instance) and value.cls.file.place == STDLIB
    return filling.inside(origin, plain(values_of(items))) if is_holder else list(items)


def _or_int(world: World, owner: v.Value, index: Origins) -> Origins:
    """An index of a builtin sequence that is not written as a slice is nearly always a number."""
    is_builtin = isinstance(owner, v.Instance) and owner.cls.file.module in ("builtins", "typing")
    return plain([world.instance("int")]) if is_builtin and not any_known(index) else index


def _has_named_items(world: World, value: v.Value) -> bool:
    return isinstance(value, v.Instance) and bool(
        world.ask(_tuple_fields, value.cls) or classes.is_typed_dict(world, value.cls)
    )


def _picked(world: World, value: v.Value, key: object) -> Origins | None:
    exact = under(world, value, key)
    return _at(world, value, key) if exact is None and isinstance(key, int) else exact
