"""Type variables: what they stand for in a value, and putting that in."""

from provenance_audit.resolve.core import values as v
from provenance_audit.resolve.core.origins import is_known, plain, values_of
from provenance_audit.resolve.core.world import World
from provenance_audit.resolve.types import classes, hints, templates

_MAX_PROTOCOL_DEPTH = 2


def for_receiver(world: World, receiver: v.Value, owner: v.Class) -> templates.Lookup:
    """The variables of the class that defines a member, as this receiver has them. Others give nothing."""
    instance = world.instance(receiver) if isinstance(receiver, v.Class) else receiver

    def lookup(variable: v.Variable) -> v.Values:
        if variable is v.SELF:
            return (widened(world, instance),)
        names = classes.type_variables(world, owner)
        if variable in names and isinstance(instance, v.Instance):
            return argument_as(world, instance, owner, names.index(variable))
        return ()

    return lookup


def argument_as(world: World, instance: v.Instance, base: v.Class, position: int) -> v.Values:
    """A type argument of one of the instance's classes: the `T` of `Iterable[T]` for a list."""
    if instance.cls is base:
        if isinstance(instance, v.Container):
            return values_of(world.type_argument(instance, position))
        return instance.arguments[position] if position < len(instance.arguments) else ()
    written = classes.base_arguments(world, instance.cls).get(base, ())
    if position >= len(written):
        return ()
    lookup = for_receiver(world, instance, instance.cls)
    return templates.substitute(
        world, written[position], lambda each: lookup(each) or hints.unsolved(world, each)
    )


def widened(world: World, value: v.Value) -> v.Value:
    return world.instance(value.cls) if isinstance(value, v.Constant) else value


def solve(
    world: World, variable: v.Variable, template: v.Values, actual: v.Values, depth: int = 0
) -> v.Values:
    """What the variable must be, for the template to describe the actual values."""
    found: list[v.Value] = []
    shaped = [
        each for each in template if each is not variable and variable in templates.variables_in((each,))
    ]
    for value in actual:
        solved = [one for each in shaped for one in _solve_shape(world, variable, each, value, depth)]
        if solved:
            found += solved
        elif variable in template and (value is not v.NONE or v.NONE not in template):
            found.append(widened(world, value))
    return tuple(dict.fromkeys(found))


def _solve_shape(world: World, variable: v.Variable, shape: v.Value, value: v.Value, depth: int) -> v.Values:
    if isinstance(shape, v.ClassOf):
        is_type = isinstance(value, (v.Class, v.Form, v.Opaque, v.MadeClass))
        return hints.described_by(world, value) if is_type else ()
    if not is_known(value):
        return ()
    if isinstance(shape, v.Signature):
        if variable not in templates.variables_in(shape.returns):
            return ()
        result = world.call_with(plain([value]), *[(v.UNTRACED,)] * len(shape.parameters))
        return solve(world, variable, shape.returns, values_of(result), depth)
    if not isinstance(shape, v.Instance):
        return ()
    if isinstance(shape, v.Record) and shape.cls.name == "builtins.tuple":
        pairs = [(item, world.unpack(plain([value]), at)) for at, item in enumerate(shape.items)]
        return tuple(
            [one for item, got in pairs for one in solve(world, variable, item, values_of(got), depth)]
        )
    found: list[v.Value] = []
    for position, template in enumerate(shape.arguments):
        if variable in templates.variables_in(template):
            found += solve(
                world, variable, template, _argument_of(world, value, shape.cls, position, depth), depth
            )
    return tuple(found)


def _argument_of(world: World, value: v.Value, cls: v.Class, position: int, depth: int) -> v.Values:
    if isinstance(value, v.Instance) and cls in classes.order(world, value.cls):
        if found := argument_as(world, value, cls, position):
            return found
    if cls.name == "typing.Iterable":
        return values_of(world.iterate(plain([value])))
    names = classes.type_variables(world, cls)
    if depth >= _MAX_PROTOCOL_DEPTH or position >= len(names) or not classes.is_protocol(world, cls):
        return ()
    # The value fits the protocol by its methods, so compare what they return.
    for name, template in classes.protocol_returns(world, cls):
        if names[position] in templates.variables_in(template) and classes.has(world, value, name):
            result = values_of(world.call_method(plain([value]), name))
            return solve(world, names[position], template, result, depth + 1)
    return ()
