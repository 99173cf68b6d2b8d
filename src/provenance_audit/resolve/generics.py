"""Type variables: what they stand for in a value, and putting that in."""

from collections.abc import Callable, Iterable

from provenance_audit.resolve import calls, classes, containers, contents, hints, members
from provenance_audit.resolve import values as v
from provenance_audit.resolve.origins import is_known, plain, values_of
from provenance_audit.resolve.world import World

Lookup = Callable[[v.Variable], v.Values]

_MAX_PROTOCOL_DEPTH = 2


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
            found += [hints.class_of(world, each) for each in lookup(value.variable)]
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


def unsolved(world: World, variable: v.Variable) -> v.Values:
    """All that is known of a variable that nothing fills: its default, else its bound."""
    if variable.file is None:
        return (v.ANY,)
    refs = (variable.default,) if variable.default else variable.bounds
    stated = [value for ref in refs for value in hints.declared(world, variable.file, ref)]
    useful = tuple([value for value in stated if not hints.says_nothing(value)])
    return substitute(world, useful, lambda _: (v.ANY,)) or (v.ANY,)


def erased(world: World, values: v.Values) -> v.Values:
    return substitute(world, values, lambda variable: unsolved(world, variable))


def for_receiver(world: World, receiver: v.Value, owner: v.Class) -> Lookup:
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
            return values_of(contents.argument(world, instance, position))
        return instance.arguments[position] if position < len(instance.arguments) else ()
    templates = classes.base_arguments(world, instance.cls).get(base, ())
    if position >= len(templates):
        return ()
    lookup = for_receiver(world, instance, instance.cls)
    return substitute(world, templates[position], lambda each: lookup(each) or unsolved(world, each))


def widened(world: World, value: v.Value) -> v.Value:
    return world.instance(value.cls) if isinstance(value, v.Constant) else value


def solve(
    world: World, variable: v.Variable, template: v.Values, actual: v.Values, depth: int = 0
) -> v.Values:
    """What the variable must be, for the template to describe the actual values."""
    found: list[v.Value] = []
    shaped = [each for each in template if each is not variable and variable in variables_in((each,))]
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
        if variable not in variables_in(shape.returns):
            return ()
        result = calls.call_with(world, plain([value]), *[(v.UNTRACED,)] * len(shape.parameters))
        return solve(world, variable, shape.returns, values_of(result), depth)
    if not isinstance(shape, v.Instance):
        return ()
    if isinstance(shape, v.Record) and shape.cls.name == "builtins.tuple":
        pairs = [(item, containers.unpack(world, plain([value]), at)) for at, item in enumerate(shape.items)]
        return tuple(
            [one for item, got in pairs for one in solve(world, variable, item, values_of(got), depth)]
        )
    found: list[v.Value] = []
    for position, template in enumerate(shape.arguments):
        if variable in variables_in(template):
            found += solve(
                world, variable, template, _argument_of(world, value, shape.cls, position, depth), depth
            )
    return tuple(found)


def _argument_of(world: World, value: v.Value, cls: v.Class, position: int, depth: int) -> v.Values:
    if isinstance(value, v.Instance) and cls in classes.order(world, value.cls):
        if found := argument_as(world, value, cls, position):
            return found
    if cls.name == "typing.Iterable":
        return values_of(containers.iterate(world, plain([value])))
    names = classes.type_variables(world, cls)
    if depth >= _MAX_PROTOCOL_DEPTH or position >= len(names) or not classes.is_protocol(world, cls):
        return ()
    # The value fits the protocol by its methods, so compare what they return.
    for name, template in classes.protocol_returns(world, cls):
        if names[position] in variables_in(template) and members.has(world, value, name):
            result = values_of(calls.call_method(world, plain([value]), name))
            return solve(world, names[position], template, result, depth + 1)
    return ()
