"""Picks the overloads that a call can match."""

from __future__ import annotations

from provenance_audit.index import model as m
from provenance_audit.index import nodes as n
from provenance_audit.resolve.core import values as v
from provenance_audit.resolve.core.arguments import Argument, Arguments
from provenance_audit.resolve.core.files import File
from provenance_audit.resolve.core.origins import Origins
from provenance_audit.resolve.core.world import World
from provenance_audit.resolve.signatures import decorators, placement
from provenance_audit.resolve.types import classes, generics, hints, templates

NO, MAYBE, YES = range(3)

_PROMOTED = {"builtins.float": ("builtins.int",), "builtins.complex": ("builtins.int", "builtins.float")}
_CALLABLE = (v.Function, v.Method, v.Class, v.Partial, v.Signature, v.MadeClass, v.Form, v.Decorated)


def variants(world: World, function: v.Function) -> tuple[v.Function, ...]:
    """The overloads in source order, or the function alone."""
    return (function.scope.previous and world.ask(_variants, function)) or (function,)


def _variants(world: World, function: v.Function) -> tuple[v.Function, ...]:
    found = [
        world.make(v.Function, function.file, at, None) for at in _earlier(function.file, function.number)
    ]
    return (*found, function) if decorators.traits(world, function) & decorators.OVERLOAD else tuple(found)


def _earlier(file: File, number: int) -> list[int]:
    found: set[int] = set()
    pending = [file.scopes[number].previous]
    while pending:
        node = file.nodes[pending.pop()]
        if type(node) is n.Merge:
            pending += node.options
        elif type(node) is n.FunctionDef and node.scope not in found:
            found.add(node.scope)
            pending.append(file.scopes[node.scope].previous)
    return sorted(found)


def reachable(world: World, function: v.Function, arguments: Arguments) -> tuple[v.Function, ...]:
    """Those that may match, up to the first that surely does."""
    options = variants(world, function)
    if len(options) == 1:
        return options
    if any(map(arguments.starred, arguments.positional)):
        variadic = [
            each for each in options if m.VARIADIC in [parameter.kind for parameter in each.scope.parameters]
        ]
        return (
            tuple([each for each in variadic if placement.Match(each.scope.parameters, arguments).fits()])
            or options
        )
    names = tuple([name for name, _ in arguments.keywords])
    options, deciding = world.ask(_of_shape, function, len(arguments.positional), names) or (options, ())
    written = (*arguments.positional, *[ref for _, ref in arguments.keywords])
    actual = tuple(
        [_compared(arguments.origins(written[at])) if at in deciding else () for at in range(len(written))]
    )
    return (deciding and world.ask(_of_values, options, names, actual)) or options


def _compared(origins: Origins) -> v.Values:
    return tuple(dict.fromkeys([v.UNTRACED if type(o.value) is v.Unknown else o.value for o in origins])) or (
        v.UNTRACED,
    )


def _laid(world: World, function: v.Function, count: int, names: tuple[str, ...]) -> placement.Match:
    """With each argument's number in its place."""
    keywords = tuple([(name, count + at) for at, name in enumerate(names)])
    return placement.Match(function.scope.parameters, Arguments(world, tuple(range(count)), keywords))


def _expected(world: World, function: v.Function, match: placement.Match) -> dict[Argument, v.Values]:
    parameters = function.scope.parameters
    rest = [
        (at, each)
        for at, parameter in enumerate(parameters)
        if parameter.kind == m.VARIADIC
        for each in match.extra[:4]
    ]
    annotated = [(argument, parameters[at].annotation) for at, argument in (*match.given.items(), *rest)]
    own = (
        world.instance(world.make(v.Class, function.file, function.scope.parent))
        if function.scope.parent
        else v.ANY
    )
    declared = {argument: hints.declared(world, function.file, ref) for argument, ref in annotated if ref}
    return {
        at: tuple([own if each is v.SELF else each for each in values]) for at, values in declared.items()
    }


def _of_shape(
    world: World, function: v.Function, count: int, names: tuple[str, ...]
) -> tuple[tuple[v.Function, ...], frozenset[Argument]]:
    """The overloads that take such arguments, and the arguments that tell them apart."""
    laid = [(each, _laid(world, each, count, names)) for each in variants(world, function)]
    fitting = [pair for pair in laid if pair[1].fits()] or laid
    options = tuple([each for each, _ in fitting])
    results = {
        (hints.declared(world, each.file, each.scope.annotation), len(each.scope.decorators))
        for each in options
    }
    if (
        len(results) == 1
        and function.scope.name != "__init__"
        and not templates.variables_in(results.pop()[0])
    ):
        return options[:1], frozenset()
    expected = [_expected(world, *pair) for pair in fitting]
    differing = [at for at in range(count + len(names)) if len({each.get(at) for each in expected}) > 1]
    return options, frozenset(differing)


def _of_values(
    world: World, options: tuple[v.Function, ...], names: tuple[str, ...], actual: tuple[v.Values, ...]
) -> tuple[v.Function, ...]:
    found = []
    for each in options:
        fit = fit_of(world, each, names, actual)
        if fit:
            found.append(each)
        if fit == YES:
            break
    return tuple(found)


def fit_of(world: World, function: v.Function, names: tuple[str, ...], actual: tuple[v.Values, ...]) -> int:
    """Whether a function takes these values, the last of them by these names. Empty ones are not compared."""
    fit = YES
    for at, expected in world.ask(_expectations, function, len(actual) - len(names), names):
        if actual[at]:
            fit = min(fit, world.ask(_accepts_all, expected, actual[at]) or NO)
            if not fit:
                break
    return fit


def _expectations(
    world: World, function: v.Function, count: int, names: tuple[str, ...]
) -> tuple[tuple[int, v.Values], ...]:
    expected = _expected(world, function, _laid(world, function, count, names))
    return tuple([(at, values) for at, values in expected.items() if isinstance(at, int)])


def _accepts_all(world: World, expected: v.Values, actual: v.Values) -> int:
    fits = {world.ask(accepts, expected, value) or NO for value in actual}
    return fits.pop() if len(fits) == 1 else MAYBE


def accepts(world: World, expected: v.Values, value: v.Value) -> int:
    return max([_accepts(world, each, value) for each in expected], default=NO)


def _accepts(world: World, expected: v.Value, value: v.Value) -> int:
    if isinstance(expected, v.Unknown) or templates.says_nothing(expected) or expected is value:
        return YES
    if isinstance(expected, v.Variable):
        bounds = [hints.declared(world, expected.file, ref) for ref in expected.bounds if expected.file]
        return max([world.ask(accepts, bound, value) or NO for bound in bounds], default=YES)
    if isinstance(value, (v.Unknown, v.Variable)):
        return MAYBE
    if isinstance(value, v.Opaque):
        # What is taken to stay in a library is none of Python's own types.
        is_builtin = isinstance(expected, v.Instance) and expected.cls.file.module == "builtins"
        return NO if expected is v.NONE or isinstance(expected, v.Constant) or is_builtin else MAYBE
    if isinstance(expected, v.Signature):
        return YES if isinstance(value, _CALLABLE) or classes.has(world, value, "__call__") else NO
    if isinstance(expected, (v.Class, v.ClassOf)):
        if isinstance(value, v.Class) and isinstance(expected, v.Class):
            return YES if expected in classes.order(world, value) else NO
        if isinstance(value, v.Class) and isinstance(expected, v.ClassOf):
            return _accepts(world, expected.variable, world.instance(value))
        return MAYBE if isinstance(value, (v.Form, v.MadeClass)) else NO
    if isinstance(expected, v.Constant):
        is_open_flag = (
            type(value) is v.Instance and value.cls is expected.cls and type(expected.value) is bool
        )
        return MAYBE if is_open_flag else NO
    if isinstance(expected, v.Instance):
        return _accepts_instance(world, expected, value)
    return MAYBE if isinstance(expected, v.Opaque) and value is not v.NONE else NO


def _accepts_instance(world: World, expected: v.Instance, value: v.Value) -> int:
    cls = expected.cls
    if isinstance(value, v.Class) and cls.name == "builtins.type":
        return YES
    if isinstance(value, v.Instance):
        order = classes.order(world, value.cls)
        if cls in order:
            return _accepts_items(world, expected, value)
        if any([classes.derives_from(world, value.cls, name) for name in _PROMOTED.get(cls.name, ())]):
            return YES
        if not all([isinstance(each, v.Class) for each in order]):
            return MAYBE
    if not classes.is_protocol(world, cls):
        return NO
    order = classes.order(world, cls)[:-1]
    wanted = [name for each in order if isinstance(each, v.Class) for name in each.scope.names]
    if wanted == ["__call__"] and isinstance(value, _CALLABLE):
        return YES
    if wanted == ["__hash__"] or all(
        [classes.has(world, value, name) for name in wanted if name != "__slots__"]
    ):
        return MAYBE if expected.arguments and not expected.generic else YES
    return NO


def _accepts_items(world: World, expected: v.Instance, value: v.Instance) -> int:
    """Compare the first type argument, which tells `Pattern[str]` from `Pattern[bytes]`."""
    if not expected.arguments or isinstance(expected, v.Record):
        return YES
    if all(
        [
            isinstance(each, v.Unknown) or (isinstance(each, v.Variable) and not each.bounds)
            for each in expected.arguments[0]
        ]
    ):
        return YES
    actual = generics.argument_as(world, value, expected.cls, 0)
    fits = {world.ask(accepts, expected.arguments[0], each) or NO for each in actual}
    return fits.pop() if len(fits) == 1 else MAYBE
