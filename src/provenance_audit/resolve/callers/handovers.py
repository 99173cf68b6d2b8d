"""Whether a callee goes on to call the function that it is handed."""

from provenance_audit.index import model as m
from provenance_audit.index import nodes as n
from provenance_audit.resolve.callers import search
from provenance_audit.resolve.callers.onward import onward
from provenance_audit.resolve.core import values as v
from provenance_audit.resolve.core.arguments import Arguments
from provenance_audit.resolve.core.files import INSTALLED, STDLIB, File
from provenance_audit.resolve.core.frame import Frame
from provenance_audit.resolve.core.origins import values_of
from provenance_audit.resolve.core.world import World
from provenance_audit.resolve.expressions import parameters
from provenance_audit.resolve.signatures import decorators, overloads, placement
from provenance_audit.resolve.types import classes, hints

# These take a callable to describe it or to wrap it, and do not run it.
_ONLY_LOOKING = (
    *("inspect.", "typing.", "dis.", "unittest.mock.", "builtins.property", "builtins.staticmethod"),
    *("builtins.classmethod", "functools.partial", "functools.wraps", "functools.update_wrapper"),
    *("functools._Wrapper.", "functools.cached_property", "atexit.unregister"),
)


def calls_back(
    world: World, callee: v.Value, frame: Frame, call: n.Ref, argument: n.Ref, is_class: bool
) -> bool:
    """A library is taken to call the functions that it gets, and a class if it asks for a callable."""
    run = search.function_run_by(world, callee)
    if run is None:
        return isinstance(callee, (v.Opaque, v.Signature, v.Decorated)) and not is_class
    function = run.function
    arguments = Arguments.of(frame, call).after(*[v.UNTRACED] * run.leading)
    if function.file.in_project:
        reached = placement.Match(function.scope.parameters, arguments).positions_of(argument)
        return any(
            [world.ask(_calls_parameter, function.file, function.number, at, is_class) for at in reached]
        )
    if function.name.startswith(_ONLY_LOOKING):
        return False
    if function.file.place != STDLIB and not is_class:
        return True
    for variant in overloads.variants(world, function):
        listed = variant.scope.parameters
        reached = placement.Match(listed, arguments).positions_of(argument)
        # What goes along with a callback, as in `Thread(target=run, args=(step,))`, is there to be run.
        for at in reached if is_class else range(len(listed)):
            if any(
                [
                    _is_callable(world, each)
                    for each in parameters.stated(world, variant.file, variant.number, at)
                ]
            ):
                return True
    return False


def takes_callbacks(world: World, run: search.Run, frame: Frame, call: n.Ref, argument: n.Ref) -> bool:
    """An installed library declares the argument as a list of functions."""
    function = run.function
    if function.file.place != INSTALLED:
        return False
    arguments = Arguments.of(frame, call).after(*[v.UNTRACED] * run.leading)
    reached = placement.Match(function.scope.parameters, arguments).positions_of(argument)
    stated = [each for at in reached for each in parameters.stated(world, function.file, function.number, at)]
    return any([_is_callable(world, each) for each in declared_items(tuple(stated))])


def declared_items(stated: v.Values) -> v.Values:
    lists = [each for each in stated if isinstance(each, v.Instance) and len(each.arguments) == 1]
    return tuple([item for each in lists if each.cls.file.place == STDLIB for item in each.arguments[0]])


def _is_callable(world: World, declared: v.Value) -> bool:
    if isinstance(declared, v.Instance):
        return classes.is_protocol(world, declared.cls) and classes.has(world, declared, "__call__")
    return isinstance(declared, v.Signature) or (
        isinstance(declared, v.Variable) and _is_bound(world, declared)
    )


def _is_bound(world: World, variable: v.Variable) -> bool:
    """To a callable, as the `F` of a function that registers its argument and returns it."""
    return any([isinstance(each, v.Signature) for each in hints.unsolved(world, variable)])


def _calls_parameter(world: World, file: File, number: int, position: int, is_class: bool) -> bool:
    """While it runs. What it only stores, or a closure that it returns, is called by other code."""
    found = onward(world, file, file.scopes[number].parameters[position].node)
    returned = [
        each.scope
        for each in decorators.returned_functions(world, world.make(v.Function, file, number, None))
    ]
    own = file.scopes[number]

    def runs_now(call: n.Ref) -> bool:
        start = file.call(call).start
        return _holds(own, start) and not any([_holds(each, start) for each in returned])

    if any(map(runs_now, found.called)):
        return True
    frame = Frame(world, file)
    return any(
        [
            calls_back(world, callee, frame, call, argument, is_class)
            for call, argument in found.passed
            if runs_now(call)
            for callee in values_of(frame.evaluate(file.call(call).callee))
        ]
    )


def _holds(scope: m.Scope, offset: int) -> bool:
    return scope.start <= offset < scope.end
