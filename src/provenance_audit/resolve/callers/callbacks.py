"""The arguments of a function that others call for it: an override, or one passed as a value."""

from provenance_audit.index import model as m
from provenance_audit.index import nodes as n
from provenance_audit.resolve.callers import search
from provenance_audit.resolve.calls import returns
from provenance_audit.resolve.core import values as v
from provenance_audit.resolve.core.arguments import Arguments
from provenance_audit.resolve.core.files import INSTALLED, File
from provenance_audit.resolve.core.frame import Frame
from provenance_audit.resolve.core.origins import (
    Origin,
    Origins,
    any_known,
    distinct,
    is_assumed,
    is_known,
    plain,
    values_of,
)
from provenance_audit.resolve.core.world import World
from provenance_audit.resolve.expressions import parameters, taking
from provenance_audit.resolve.signatures import overloads, placement
from provenance_audit.resolve.types import classes, generics, templates

_MAX_HANDOVERS = 8


def implied(world: World, function: v.Function, position: int) -> Origins:
    found = _from_overridden(world, function, position) or _from_handovers(world, function, position)
    return tuple([origin for origin in found if is_known(origin.value)])


def injected(world: World, function: v.Function, position: int) -> Origins:
    """What the wrapper of a project decorator passes of its own, beside the arguments that it hands on."""
    frame, ref = Frame(world, function.file), function.scope.decorators[-1]
    written = frame.nodes[ref]
    has_options = type(written) is n.Call
    found: list[Origin] = []
    for decorator in values_of(frame.evaluate(written.callee if type(written) is n.Call else ref)):
        if isinstance(decorator, v.Function) and decorator.file.in_project and has_options:
            world.note_body(decorator.file, decorator.number)
            returned = [decorator.file.nodes[each] for each in decorator.scope.returns]
            inner = [node.scope for node in returned if type(node) is n.FunctionDef]
            decorator = world.make(v.Function, decorator.file, inner[0], None) if inner else v.ANY
        if isinstance(decorator, v.Function) and decorator.file.in_project and decorator.scope.parameters:
            wrapper = Frame(world, decorator.file)
            for call in _calls_of_parameter(world, decorator, 0):
                match = placement.Match(function.scope.parameters, Arguments.of(wrapper, call))
                given = match.given.get(position)
                if isinstance(given, int) and type(wrapper.nodes[given]) is not n.ParameterValue:
                    found += [origin for origin in wrapper.evaluate(given) if is_known(origin.value)]
    return distinct(found)


def _from_overridden(world: World, function: v.Function, position: int) -> Origins:
    """The annotation of the same parameter in the method that this one overrides."""
    file, scope = function.file, function.scope
    if file.scopes[scope.parent].kind != m.CLASS_SCOPE or scope.name in ("__init__", "__new__"):
        return ()
    cls: v.Class = world.make(v.Class, file, scope.parent)
    parameter = scope.parameters[position]
    name, kind = parameter.name, parameter.kind
    for base in classes.order(world, cls)[1:]:
        node = (
            base.file.nodes[base.scope.names.get(scope.name, n.ABSENT)]
            if isinstance(base, v.Class)
            else n.Empty()
        )
        if type(node) is n.FunctionDef and isinstance(base, v.Class):
            for at, other in enumerate(base.file.scopes[node.scope].parameters):
                same = other.name == name or (at == position and max(kind, other.kind) <= m.POSITIONAL)
                if same and other.annotation:
                    own = generics.for_receiver(world, cls, base)
                    template = parameters.stated(world, base.file, node.scope, at)
                    stated = templates.substitute(world, template, lambda each: own(each) or (v.ANY,))  # noqa: B023
                    return plain([each for each in stated if not templates.says_nothing(each)])
    return ()


def _from_handovers(world: World, function: v.Function, position: int) -> Origins:
    file, scope = function.file, function.scope
    frame = Frame(world, file)
    world.note_uses(file, scope.name)
    is_method = file.scopes[scope.parent].kind == m.CLASS_SCOPE
    found: list[Origin] = []
    for call, argument in world.fact(_handovers, file).get(scope.name or function.number, [])[
        :_MAX_HANDOVERS
    ]:
        runs = [search.function_run_by(world, each) for each in values_of(frame.evaluate(argument))]
        for run in runs:
            if run and (run.function.file, run.function.number) == (file, function.number):
                callees = values_of(frame.evaluate(frame.file.call(call).callee))
                found += _given_by(
                    world, callees, Arguments.of(frame, call), argument, position - run.leading
                )
    for ref in scope.decorators[-1:]:
        handed = plain([function])
        at = position if not is_method or position else -1
        given = _given_by(world, values_of(frame.evaluate(ref)), Arguments(world, (handed,)), handed, at)
        # A route or a test is given all sorts of things, so nothing is assumed of a decorator.
        found += [origin for origin in given if not is_assumed(origin.value)]
    return tuple(found)


def _handovers(file: File) -> dict[str | int, list[tuple[int, int]]]:
    """The calls that take a name as an argument, by that name; for a lambda, by its scope."""
    found: dict[str | int, list[tuple[int, int]]] = {}
    for call in file.index.calls:
        for argument in n.passed(file.call(call)):
            node = file.nodes[argument]
            if type(node) is n.FunctionDef:
                found.setdefault(file.scopes[node.scope].name or node.scope, []).append((call, argument))
            elif isinstance(node, (n.Global, n.Attribute)):
                found.setdefault(node.name, []).append((call, argument))
    return found


def _given_by(
    world: World, callees: v.Values, arguments: Arguments, handed: object, position: int
) -> list[Origin]:
    """What a callee passes, at a position, to the function that it is handed."""
    found: list[Origin] = []
    for callee in callees if position >= 0 else ():
        run = search.function_run_by(world, callee)
        if run is None:
            found += (
                plain([world.assumed_from(callee)]) if isinstance(callee, v.Opaque) and callee.kind else ()
            )
            continue
        method = callee if isinstance(callee, v.Method) else None
        leading = [method.first] if method and method.first else [v.UNTRACED] * run.leading
        for function in overloads.reachable(world, run.function, arguments.after(*leading))[:1]:
            match = placement.Match(function.scope.parameters, arguments.after(*leading))
            for at in [at for at, given in match.given.items() if given == handed]:
                del match.given[at]
                solve = returns.solver(world, function, match, method)
                for each in parameters.stated(world, function.file, function.number, at):
                    if isinstance(each, v.Signature) and position < len(each.parameters):
                        found += plain(templates.substitute(world, each.parameters[position], solve))
                found += _sent_along(match, at, position)
                if function.file.in_project:
                    found += _from_calls_of_parameter(world, function, at, position)
                elif method and function.file.place == INSTALLED and not any_known(found):
                    found += plain([world.assumed(function.file.library)])
    return found


def _sent_along(match: placement.Match, at: int, position: int) -> Origins:
    """The arguments that go with a function, as in `submit(work, x)` and `Thread(target=work, args=(x,))`."""
    arguments = match.arguments
    for other, parameter in enumerate(match.parameters):
        name, kind = parameter.name, parameter.kind
        if name == "args" and kind == m.VARIADIC and other == at + 1 and position < len(match.extra):
            return arguments.origins(match.extra[position])
        if name == "args" and other in match.given:
            return taking.unpack(arguments.world, arguments.origins(match.given[other]), position)
    return ()


def _from_calls_of_parameter(world: World, function: v.Function, at: int, position: int) -> list[Origin]:
    frame = Frame(world, function.file)
    found: list[Origin] = []
    for call in _calls_of_parameter(world, function, at):
        written = frame.file.call(call).arguments[: position + 1]
        if len(written) > position and all([type(frame.nodes[ref]) is not n.Star for ref in written]):
            found += frame.evaluate(written[-1])
    return found


def _calls_of_parameter(world: World, function: v.Function, at: int) -> list[int]:
    world.note_body(function.file, function.number)
    file, scope = function.file, function.scope
    calls = function.file.index.called.get(scope.parameters[at].name, ())
    inside = [call for call in calls if scope.start <= file.call(call).start < scope.end]
    return [call for call in inside if type(file.nodes[file.call(call).callee]) is not n.Attribute]
