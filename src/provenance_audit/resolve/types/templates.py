"""A template is a value with type variables in it. This puts values in their place."""

from collections.abc import Callable, Iterable

from provenance_audit.resolve.core import values as v
from provenance_audit.resolve.core.world import World

Lookup = Callable[[v.Variable], v.Values]


def signature(world: World, parameters: tuple[v.Values, ...], returns: v.Values) -> v.Value:
    too_deep = v.deepest((*parameters, returns)) >= v.MAX_DEPTH
    made: v.Value = world.make(v.Signature, *(((), (v.ANY,)) if too_deep else (parameters, returns)))
    return made


def variables_in(values: Iterable[v.Value]) -> tuple[v.Variable, ...]:
    found: list[v.Variable] = []
    for value in values:
        if not value.generic:
            continue
        if isinstance(value, (v.Variable, v.ClassOf)):
            found.append(value if isinstance(value, v.Variable) else value.variable)
        elif isinstance(value, v.Instance):
            found += variables_in([each for group in value.arguments for each in group])
        elif isinstance(value, v.Signature):
            found += variables_in([each for group in (*value.parameters, value.returns) for each in group])
    return tuple(dict.fromkeys(found))


def substitute(world: World, values: v.Values, lookup: Lookup) -> v.Values:
    if not any([value.generic for value in values]):
        return values
    found: list[v.Value] = []
    for value in values:
        if not value.generic:
            found.append(value)
        elif isinstance(value, v.Variable):
            found += lookup(value)
        elif isinstance(value, v.ClassOf):
            found += [class_of(world, each) for each in lookup(value.variable)]
        elif isinstance(value, v.Record):
            items = tuple([substitute(world, item, lookup) for item in value.items])
            found.append(world.record(items, value.keys or None))
        elif isinstance(value, v.Instance):
            found.append(
                world.instance(value.cls, *[substitute(world, each, lookup) for each in value.arguments])
            )
        elif isinstance(value, v.Signature):
            parameters = tuple([substitute(world, each, lookup) for each in value.parameters])
            found.append(signature(world, parameters, substitute(world, value.returns, lookup)))
    return tuple(dict.fromkeys(found))


def class_of(world: World, value: v.Value) -> v.Value:
    made: v.Value = v.ANY
    if isinstance(value, v.Instance):
        made = value.cls
    elif isinstance(value, v.Variable):
        made = world.make(v.ClassOf, value)
    elif isinstance(value, v.Opaque):
        kind = v.Opaque.NAMED if value.kind == v.Opaque.INSTANCE else max(value.kind, v.Opaque.UNREAD)
        made = world.make(v.Opaque, value.library, value.name, kind)
    elif isinstance(value, v.Unknown):
        made = world.instance("type")
    return made


def says_nothing(value: v.Value) -> bool:
    return isinstance(value, v.Instance) and value.cls.name == "builtins.object"
