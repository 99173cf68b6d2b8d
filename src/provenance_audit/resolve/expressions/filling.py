"""What a container holds: the items of its display, and what is put into it later."""

from collections.abc import Callable
from typing import Any

from provenance_audit.index import PASSED_ON, Fill
from provenance_audit.index import nodes as n
from provenance_audit.resolve.core import values as v
from provenance_audit.resolve.core.arguments import Arguments
from provenance_audit.resolve.core.frame import Frame
from provenance_audit.resolve.core.origins import (
    GIVEN,
    OUT_OF_LEVELS,
    Origin,
    Origins,
    any_known,
    cut_if,
    distinct,
    is_known,
    plain,
)
from provenance_audit.resolve.core.trails import then
from provenance_audit.resolve.core.world import World
from provenance_audit.resolve.expressions import fills
from provenance_audit.resolve.types import generics

_CLASSES = {"generator": "typing.Generator", "async generator": "typing.AsyncGenerator"}
FILLABLE = {"builtins.list": 1, "builtins.set": 1, "collections.deque": 1, "builtins.dict": 2}
FILLABLE |= {
    "collections.defaultdict": 2,
    "collections.OrderedDict": 2,
    "queue.Queue": 1,
    "_contextvars.ContextVar": 1,
}
_RETURNED = 2  # the position of a generator's result among its type arguments


def is_collection(cls: v.Class) -> bool:
    return cls.name in FILLABLE or cls.name in ("builtins.tuple", "builtins.frozenset")


def display(frame: Frame, ref: int, node: n.Display) -> Origins:
    world = frame.world
    cls = world.stdlib_class(_CLASSES.get(node.cls) or node.cls)
    if not node.items:
        return (Origin(world.make(v.Container, cls, (), None, 0, None)),)
    context = frame.context_for((ref,))
    return (Origin(world.make(v.Container, cls, (), frame.file, ref, context)),)


def filled(frame: Frame, binding: int, origins: Origins) -> Origins:
    """A variable's or a parameter's containers, with what the code puts into them anywhere."""
    for origin in origins:
        if isinstance(origin.value, v.Instance) and origin.value.cls.name in FILLABLE:
            break
    else:
        return origins
    world, file, node = frame.world, frame.file, frame.nodes[binding]
    own = file.index.fills.get(binding, ())[: fills.MAX_FILLS]
    if type(node) is n.ParameterValue and all([fill.method == PASSED_ON for fill in own]):
        return origins
    if not fills.may_be_filled(frame, binding):
        return origins
    declared = node.declared if type(node) is n.Binding else file.parameter(binding).annotation
    found = []
    for origin in origins:
        value = origin.value
        if isinstance(value, v.Instance) and value.cls.name in FILLABLE and value.depth < v.MAX_DEPTH - 2:
            is_wrapped = isinstance(value, v.Container) and (value.file, value.node) == (file, binding)
            # A declared item type settles it.
            if not is_wrapped and (not declared or has_open_items(value)):
                context = frame.context_for(tuple([each for fill in own for each in (fill.key, fill.value)]))
                value = world.make(v.Container, value.cls, ((value,),), file, binding, context)
        found.append(Origin(value, origin.route, origin.dotted, origin.trail))
    return tuple(found)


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


def _passed(world: World, container: v.Container, node: n.ParameterValue) -> Origins:
    assert container.file
    found = world.from_all_callers(container.file, node.scope, node.position)
    return tuple(
        [origin for origin in found if origin.value is not container and isinstance(origin.value, v.Instance)]
    )


def argument(world: World, container: v.Container, position: int) -> Origins:
    """A type argument: the items, or for a mapping the keys and then the values."""
    return world.ask(looked_into, _argument, container, position)


def looked_into(
    world: World, work: Callable[[World, v.Container, Any], Origins], container: v.Container, key: object
) -> Origins:
    """Looking into a container costs a level, or those that hold each other would make one large cycle."""
    return world.memo.deeper(lambda: work(world, container, key), OUT_OF_LEVELS) if container.file else ()


def _argument(world: World, container: v.Container, position: int) -> Origins:
    width = FILLABLE.get(container.cls.name, 1)
    is_result = position == _RETURNED and container.cls.name == _CLASSES["generator"]
    if container.file is None or (position >= width and not is_result):
        return ()
    frame = Frame(world, container.file, container.context)
    node = frame.nodes[container.node]
    if is_result and type(node) is n.Display:
        return _settled([origin for ref in node.keys for origin in frame.evaluate(ref)])
    wants_keys = width == 2 and position == 0
    found: list[Origin] = []
    if type(node) is n.Display:
        for ref in node.items:
            if width == 2 and type(item := frame.nodes[ref]) is n.Star:
                found += of_mappings(world, frame.evaluate(item.value), position)
            elif not wants_keys:
                found += frame.evaluate(ref)
        found += [origin for ref in node.keys for origin in frame.evaluate(ref)] if wants_keys else []
        return _settled(found)
    if type(node) is n.Call:
        made = world.solved_instances(container.cls, Arguments.of(frame, container.node))
        return _settled([origin for each in made for origin in _arguments_of(world, each, position)])
    found += _arguments_of(world, container.arguments[0][0], position)
    if type(node) is n.ParameterValue and _is_declared(container) and not any_known(found):
        passed = _passed(world, container, node)
        found = [each for o in passed for each in inside(o, _arguments_of(world, o.value, position))]
    added = fills.fills_of(frame, container.node)
    for place, fill in added:
        method, key, value = fill.method, fill.key, fill.value
        if method in ("extend", "update"):
            source = place.evaluate(value)
            found += of_mappings(world, source, position) if width == 2 else world.iterate(source)
        elif method == "within" and not wants_keys:
            found += _like(found, place.evaluate(value))
        elif key != n.SLICE:
            found += place.evaluate(key if wants_keys else value)
    found += cut_if(len(added) > fills.MAX_FILLS)
    return _settled(found or list(plain([v.ANY] * (type(node) is n.ParameterValue))))


def _is_declared(container: v.Container) -> bool:
    """A parameter's container stands on its annotation, and not on what one caller passed."""
    return type(container.arguments[0][0]) is v.Instance


def _like(known: list[Origin], added: Origins) -> Origins:
    """A fill of an inner container shows its items, but its class only if that is a builtin's."""
    classes_known = {origin.value.cls for origin in known if isinstance(origin.value, v.Instance)}
    return added if all(map(is_collection, classes_known)) and classes_known else ()


def _settled(found: list[Origin]) -> Origins:
    return distinct(
        [Origin(origin.value, origin.route & ~GIVEN, origin.dotted, origin.trail) for origin in found]
    )


def _arguments_of(world: World, value: v.Value, position: int) -> Origins:
    if isinstance(value, v.Container):
        return argument(world, value, position)
    is_given = isinstance(value, v.Instance) and position < len(value.arguments)
    return plain(value.arguments[position]) if is_given and isinstance(value, v.Instance) else ()


def of_mappings(world: World, origins: Origins, position: int) -> Origins:
    mapping = world.stdlib_class("typing.Mapping")
    instances = [origin.value for origin in origins if isinstance(origin.value, v.Instance)]
    found = [value for each in instances for value in generics.argument_as(world, each, mapping, position)]
    return plain(found or [v.UNTRACED])


def inside(outer: Origin, found: Origins) -> list[Origin]:
    """Items go on by the route of their container."""
    route, trail = outer.route, outer.trail
    return [
        Origin(origin.value, origin.route | route, origin.dotted, then(trail, origin.trail))
        for origin in found
    ]


def element(world: World, container: v.Container, ref: int) -> Origins:
    assert container.file
    return _settled(list(Frame(world, container.file, container.context).evaluate(ref)))


def entry(world: World, container: v.Container, key: object) -> Origins:
    if container.file is None:
        return ()
    frame = Frame(world, container.file, container.context)
    node = frame.nodes[container.node]
    found: list[Origin] = []
    if type(node) is n.Call or (type(node) is n.Display and not node.is_ordered):
        return _argument(world, container, 1)
    if type(node) is n.Display:
        entries = [
            (
                frame,
                Fill("update", name, item.value)
                if type(item := frame.nodes[ref]) is n.Star
                else Fill("", name, ref),
            )
            for name, ref in zip(node.keys, node.items, strict=True)
        ]
    else:
        is_open = type(node) is n.ParameterValue and _is_declared(container)
        passed = _passed(world, container, node) if is_open and type(node) is n.ParameterValue else ()
        for origin in passed or plain(container.arguments[0]):
            exact = world.under(origin.value, key)
            found += inside(origin, _arguments_of(world, origin.value, 1) if exact is None else exact)
        found = found or list(plain([v.ANY] * is_open))
        entries = fills.fills_of(frame, container.node)
        found += cut_if(len(entries) > fills.MAX_FILLS)
    for place, fill in entries:
        method, written, ref = fill.method, place.nodes[fill.key], fill.value
        if method == "update":
            for origin in place.evaluate(ref):
                exact = world.under(origin.value, key)
                found += of_mappings(world, (origin,), 1) if exact is None else exact
        elif type(written) is not n.Literal or written.value == key:
            found += _like(found, place.evaluate(ref)) if method == "within" else place.evaluate(ref)
    return _settled(found)
