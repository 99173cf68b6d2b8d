"""What is inside a container: displays, later fills, subscripts, iteration and unpacking."""

from collections.abc import Callable
from typing import Any

from provenance_audit.index import nodes as n
from provenance_audit.index.model import Fill
from provenance_audit.resolve import (
    calls,
    classes,
    generics,
    hints,
    instances,
    members,
    modules,
    operators,
    parameters,
)
from provenance_audit.resolve import values as v
from provenance_audit.resolve.arguments import Arguments
from provenance_audit.resolve.files import STDLIB
from provenance_audit.resolve.frame import Frame
from provenance_audit.resolve.origins import (
    GIVEN,
    OUT_OF_LEVELS,
    PARAMETER,
    RETURNED,
    Origin,
    Origins,
    any_known,
    distinct,
    is_known,
    part_of,
    plain,
    then,
    values_of,
)
from provenance_audit.resolve.world import World

_CLASSES = {"generator": "typing.Generator", "async generator": "typing.AsyncGenerator"}
_FILLABLE = {"builtins.list": 1, "builtins.set": 1, "collections.deque": 1, "builtins.dict": 2}
_FILLABLE |= {
    "collections.defaultdict": 2,
    "collections.OrderedDict": 2,
    "queue.Queue": 1,
    "_contextvars.ContextVar": 1,
}
_MAX_FILLS = 100


def is_collection(cls: v.Class) -> bool:
    return cls.name in _FILLABLE or cls.name in ("builtins.tuple", "builtins.frozenset")


def display(frame: Frame, ref: int, node: n.Node) -> Origins:
    world = frame.world
    cls = world.stdlib_class(_CLASSES.get(node[1]) or node[1])
    if not node[2]:
        return ((world.make(v.Container, cls, (), None, 0, None), 0, "", None),)
    context = frame.context_for((ref,))
    return ((world.make(v.Container, cls, (), frame.file, ref, context), 0, "", None),)


def filled(frame: Frame, binding: int, origins: Origins) -> Origins:
    """A variable's containers, with what the code puts into them anywhere."""
    world, found = frame.world, []
    for origin in origins:
        value = origin[0]
        if isinstance(value, v.Instance) and value.cls.name in _FILLABLE and value.depth < v.MAX_DEPTH - 2:
            # A declared item type settles it.
            if not frame.nodes[binding][5] or has_open_items(value):
                fills = frame.file.index.fills.get(binding, ())[:_MAX_FILLS]
                context = frame.context_for(tuple([each for fill in fills for each in fill[1:]]))
                value = world.make(v.Container, value.cls, ((value,),), frame.file, binding, context)
        found.append((value, *origin[1:]))
    return tuple(found)


def _fills(frame: Frame, binding: int) -> list[tuple[Frame, Fill]]:
    world, node = frame.world, frame.nodes[binding]
    found = [(frame, fill) for fill in frame.file.index.fills.get(binding, ())]
    for file in world.files_with("filled", node[1]) if node[4] == 0 and frame.file.in_project else ():
        if frame.file.is_test or not file.is_test:
            other = Frame(world, file)
            world.note_uses(file, node[1])
            for target, fill in file.index.outside_fills[node[1]]:
                held = [each for each in values_of(other.evaluate(target)) if isinstance(each, v.Container)]
                if (frame.file, binding) in [(each.file, each.node) for each in held]:
                    found.append((other, fill))
    return found[:_MAX_FILLS]


def has_open_items(value: v.Value) -> bool:
    """As `list` and `dict[str, Any]`, which name the class and leave what it holds to the code."""
    if not isinstance(value, v.Instance) or isinstance(value, v.Record) or not is_collection(value.cls):
        return False
    return (
        isinstance(value, v.Container) or not value.arguments or not any(map(is_known, value.arguments[-1]))
    )


def for_parameter(frame: Frame, ref: int, declared: v.Value) -> v.Value:
    """A container of the declared class, whose items are those of the callers' arguments."""
    if not isinstance(declared, v.Instance) or not has_open_items(declared):
        return declared
    made: v.Value = frame.world.make(v.Container, declared.cls, ((declared,),), frame.file, ref, None)
    return made


def _passed(world: World, container: v.Container, node: n.Node) -> Origins:
    assert container.file
    found = world.ask(parameters.from_all_callers, container.file, node[1], node[2])
    return tuple(
        [origin for origin in found if origin[0] is not container and isinstance(origin[0], v.Instance)]
    )


def argument(world: World, container: v.Container, position: int) -> Origins:
    """A type argument: the items, or for a mapping the keys and then the values."""
    return world.ask(_inner, _argument, container, position)


def _inner(
    world: World, work: Callable[[World, v.Container, Any], Origins], container: v.Container, key: object
) -> Origins:
    """Looking into a container costs a level, or those that hold each other would make one large cycle."""
    return world.memo.deeper(lambda: work(world, container, key), OUT_OF_LEVELS) if container.file else ()


def _argument(world: World, container: v.Container, position: int) -> Origins:
    width = _FILLABLE.get(container.cls.name, 1)
    if container.file is None or position >= width:
        return ()
    frame = Frame(world, container.file, container.context)
    node = frame.nodes[container.node]
    wants_keys = width == 2 and position == 0
    found: list[Origin] = []
    if node[0] == n.DISPLAY:
        for ref in node[2]:
            if width == 2 and frame.nodes[ref][0] == n.STAR:
                found += _of_mappings(world, frame.evaluate(frame.nodes[ref][1]), position)
            elif not wants_keys:
                found += frame.evaluate(ref)
        found += [origin for ref in node[3] for origin in frame.evaluate(ref)] if wants_keys else []
        return _settled(found)
    if node[0] == n.CALL:
        made = instances.solved_instances(world, container.cls, Arguments.of(frame, container.node))
        return _settled([origin for each in made for origin in _arguments_of(world, each, position)])
    found += _arguments_of(world, container.arguments[0][0], position)
    if node[0] == n.PARAMETER:
        if not any_known(found):
            passed = _passed(world, container, node)
            found = [
                each
                for origin in passed
                for each in _inside(origin, _arguments_of(world, origin[0], position))
            ]
        return _settled(found or list(plain([v.ANY])))
    for place, (method, key, value) in _fills(frame, container.node):
        if method in ("extend", "update"):
            source = place.evaluate(value)
            found += _of_mappings(world, source, position) if width == 2 else iterate(world, source)
        elif method == "within" and not wants_keys:
            found += _like(found, place.evaluate(value))
        elif key != n.SLICE:
            found += place.evaluate(key if wants_keys else value)
    return _settled(found)


def _like(known: list[Origin], added: Origins) -> Origins:
    """A fill of an inner container shows its items, but its class only if that is a builtin's."""
    classes_known = {origin[0].cls for origin in known if isinstance(origin[0], v.Instance)}
    return added if all(map(is_collection, classes_known)) and classes_known else ()


def _settled(found: list[Origin]) -> Origins:
    return distinct([(value, route & ~GIVEN, name, trail) for value, route, name, trail in found])


def _arguments_of(world: World, value: v.Value, position: int) -> Origins:
    if isinstance(value, v.Container):
        return argument(world, value, position)
    is_given = isinstance(value, v.Instance) and position < len(value.arguments)
    return plain(value.arguments[position]) if is_given and isinstance(value, v.Instance) else ()


def _of_mappings(world: World, origins: Origins, position: int) -> Origins:
    mapping = world.stdlib_class("typing.Mapping")
    instances = [origin[0] for origin in origins if isinstance(origin[0], v.Instance)]
    found = [value for each in instances for value in generics.argument_as(world, each, mapping, position)]
    return plain(found or [v.UNTRACED])


def _inside(outer: Origin, found: Origins) -> list[Origin]:
    """Items go on by the route of their container."""
    route, trail = outer[1], outer[3]
    return [(value, own | route, name, then(trail, way)) for value, own, name, way in found]


def iterate(world: World, origins: Origins, is_async: bool = False) -> Origins:
    found: list[Origin] = []
    for origin in origins:
        value = origin[0]
        if isinstance(value, v.Unknown):
            found.append(part_of(origin))
        elif isinstance(value, v.Container):
            found += _inside(origin, argument(world, value, 0))
        elif value is not v.NONE:
            found += _inside(origin, world.ask(_items, value, is_async))
    return distinct(found)


def _items(world: World, value: v.Value, is_async: bool) -> Origins:
    if isinstance(value, v.Opaque):
        return plain([world.assumed_from(value)], RETURNED)
    if isinstance(value, v.Class) and classes.derives_from(world, value, "enum.Enum"):
        return plain([world.instance(value)])
    start, step = ("__aiter__", "__anext__") if is_async else ("__iter__", "__next__")
    if not members.has(world, value, start):
        indexed = members.has(world, value, "__getitem__")
        return (
            item(world, plain([value]), lambda: plain([world.instance("int")]))
            if indexed
            else plain([v.UNTRACED])
        )
    found: list[Origin] = []
    for origin in calls.call_method(world, plain([value]), start):
        if isinstance(origin[0], v.Container):
            found += _inside(origin, argument(world, origin[0], 0))
        elif members.has(world, origin[0], step):
            items = calls.call_method(world, (origin,), step)
            found += operators.awaited(world, items) if is_async else items
        else:
            found += _inside(origin, plain([origin[0] if isinstance(origin[0], v.Opaque) else v.UNTRACED]))
    return distinct(found)


def unpack(world: World, origins: Origins, position: int) -> Origins:
    found: list[Origin] = []
    for origin in origins:
        exact = _at(world, origin[0], position)
        found += iterate(world, (origin,)) if exact is None else _inside(origin, exact)
    return distinct(found)


def _at(world: World, value: v.Value, position: int) -> Origins | None:
    """The item at a known position of a sequence, if its positions are known."""
    if isinstance(value, v.Record) and value.cls.name != "builtins.dict":
        return plain(value.items[position]) if -len(value.items) <= position < len(value.items) else ()
    if isinstance(value, v.Container):
        node = value.file.nodes[value.node] if value.file else (n.EMPTY,)
        if node[0] == n.DISPLAY and node[4] and not node[3]:
            in_range = -len(node[2]) <= position < len(node[2])
            return world.ask(_inner, _element, value, node[2][position]) if in_range else ()
    elif isinstance(value, v.Instance) and value.cls.file.module != "builtins":
        names = world.ask(_tuple_fields, value.cls)
        if -len(names) <= position < len(names):
            return members.attribute(world, plain([value]), names[position])
    return None


def _tuple_fields(world: World, cls: v.Class) -> tuple[str, ...]:
    if not classes.derives_from(world, cls, "typing.NamedTuple") or cls.name == "typing.NamedTuple":
        return ()
    for each in classes.order(world, cls):
        if isinstance(each, v.Class):
            nodes = [each.file.nodes[ref] for ref in each.scope.names.values()]
            if names := tuple([node[1] for node in nodes if node[0] == n.BINDING and node[5]]):
                return () if each.file.module == "typing" else names
    return ()


def _element(world: World, container: v.Container, ref: int) -> Origins:
    assert container.file
    return _settled(list(Frame(world, container.file, container.context).evaluate(ref)))


def keyed(world: World, origins: Origins, key: str) -> Origins:
    """What `**mapping` passes under a name."""
    found: list[Origin] = []
    for origin in origins:
        exact = _under(world, origin[0], key)
        if exact is None:
            # Any of its values might be meant, so only the reason for knowing none is passed on.
            exact = plain(
                [v.TOO_FAR if v.TOO_FAR in values_of(_of_mappings(world, (origin,), 1)) else v.UNTRACED]
            )
        found += _inside(origin, exact)
    return distinct(found)


def _under(world: World, value: v.Value, key: object) -> Origins | None:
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
        return world.ask(_inner, _entry, value, key) if _FILLABLE.get(value.cls.name) == 2 else None
    if isinstance(value, v.Instance) and isinstance(key, str) and world.ask(_is_typed_dict, value.cls):
        return plain(values_of(members.attribute(world, plain([value]), key)), PARAMETER)
    return None


def _is_typed_dict(world: World, cls: v.Class) -> bool:
    ancestors = [each for each in classes.order(world, cls) if isinstance(each, v.Class)]
    return any(
        [name == "TypedDict" for each in ancestors for name, _ in world.ask(classes.special_bases, each)]
    )


def _entry(world: World, container: v.Container, key: object) -> Origins:
    if container.file is None:
        return ()
    frame = Frame(world, container.file, container.context)
    node = frame.nodes[container.node]
    found: list[Origin] = []
    if node[0] == n.CALL or (node[0] == n.DISPLAY and not node[4]):
        return _argument(world, container, 1)
    if node[0] == n.PARAMETER:
        for origin in _passed(world, container, node):
            exact = _under(world, origin[0], key)
            found += _inside(origin, _arguments_of(world, origin[0], 1) if exact is None else exact)
        return _settled(found or list(plain([v.ANY])))
    if node[0] == n.DISPLAY:
        entries = [
            (frame, ("update", name, frame.nodes[ref][1]) if name == n.UNBOUND else ("", name, ref))
            for name, ref in zip(node[3], node[2], strict=True)
        ]
    else:
        before = container.arguments[0][0]
        exact = _under(world, before, key)
        found += _arguments_of(world, before, 1) if exact is None else exact
        entries = _fills(frame, container.node)
    for place, (method, name, ref) in entries:
        if method == "update":
            for origin in place.evaluate(ref):
                exact = _under(world, origin[0], key)
                found += _of_mappings(world, (origin,), 1) if exact is None else exact
        elif place.nodes[name][0] != n.LITERAL or place.nodes[name][1] == key:
            found += _like(found, place.evaluate(ref)) if method == "within" else place.evaluate(ref)
    return _settled(found)


def subscript(frame: Frame, ref: int, node: n.Node) -> Origins:
    world, owners = frame.world, frame.evaluate(node[1])
    first = owners[0][0] if owners else None
    if (
        owners
        and owners[0][2] == "sys.modules"
        and (names := Arguments(world, (node[2],), (), frame).text(0))
    ):
        return distinct([o for name in names for o in modules.module_origins(world, frame.file, 0, name)])
    if isinstance(first, (v.Special, v.Form)) or (
        isinstance(first, v.Class) and not _is_indexed_class(world, first)
    ):
        return ((world.make(v.Form, frame.file, ref), *owners[0][1:]),)
    return item(world, owners, lambda: frame.evaluate(node[2]))


def _is_indexed_class(world: World, cls: v.Class) -> bool:
    return classes.derives_from(world, cls, "enum.Enum")


def item(world: World, owners: Origins, index: Callable[[], Origins]) -> Origins:
    found: list[Origin] = []
    for origin in owners:
        value = origin[0]
        if isinstance(value, v.Unknown):
            found.append(part_of(origin))
        elif isinstance(value, v.Opaque):
            is_class = value.kind == v.Opaque.NAMED and value.name.rpartition(".")[2][:1].isupper()
            is_generic = is_class and not value.name.rpartition(".")[2].isupper()
            found += [origin] if is_generic else _inside(origin, plain([world.assumed_from(value)], RETURNED))
        elif isinstance(value, v.Class):
            found += _inside(origin, plain(hints.described_by(world, value)))
        elif value is not v.NONE:
            found += _item(world, origin, index)
    return distinct(found)


def _item(world: World, origin: Origin, index: Callable[[], Origins]) -> list[Origin]:
    value = origin[0]
    if not members.has(world, value, "__getitem__"):
        return [(v.UNTRACED, 0, "", origin[3])]
    is_exact = isinstance(value, (v.Container, v.Record))
    if is_exact or (
        isinstance(value, v.Instance) and value.cls.scope.bases and value.cls.file.module != "builtins"
    ):
        keys = values_of(index()) if is_exact or _has_named_items(world, value) else ()
        if keys and all([isinstance(key, v.Constant) for key in keys]):
            picked = [_picked(world, value, key.value) for key in keys if isinstance(key, v.Constant)]
            if None not in picked:
                found = tuple([each for origins in picked for each in origins or ()])
                return _inside(origin, found or plain([v.UNTRACED]))
        if isinstance(value, v.Container):
            if world.instance("slice") in keys:
                return [(world.instance(value.cls, values_of(argument(world, value, 0))), *origin[1:])]
            items = argument(world, value, _FILLABLE.get(value.cls.name, 1) - 1)
            return _inside(origin, items or plain([v.UNTRACED]))
    getters = members.attribute(world, ((value, origin[1], "", origin[3]),), "__getitem__")
    items = calls.invoke(world, getters, Arguments(world, (lambda: _or_int(world, value, index()),)))
    is_holder = isinstance(value, v.Instance) and value.cls.file.place == STDLIB
    return _inside(origin, plain(values_of(items))) if is_holder else list(items)


def _or_int(world: World, owner: v.Value, index: Origins) -> Origins:
    """An index of a builtin sequence that is not written as a slice is nearly always a number."""
    is_builtin = isinstance(owner, v.Instance) and owner.cls.file.module in ("builtins", "typing")
    return plain([world.instance("int")]) if is_builtin and not any_known(index) else index


def _has_named_items(world: World, value: v.Value) -> bool:
    return isinstance(value, v.Instance) and bool(
        world.ask(_tuple_fields, value.cls) or world.ask(_is_typed_dict, value.cls)
    )


def _picked(world: World, value: v.Value, key: object) -> Origins | None:
    exact = _under(world, value, key)
    return _at(world, value, key) if exact is None and isinstance(key, int) else exact
