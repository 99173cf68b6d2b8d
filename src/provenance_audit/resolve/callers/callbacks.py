"""The arguments of a function that others call for it: an override, or one passed as a value."""

from provenance_audit.index import model as m
from provenance_audit.index import nodes as n
from provenance_audit.resolve.callers import search
from provenance_audit.resolve.callers.escapes import Handover
from provenance_audit.resolve.callers.handovers import declared_items
from provenance_audit.resolve.calls import returns
from provenance_audit.resolve.core import values as v
from provenance_audit.resolve.core.arguments import Arguments
from provenance_audit.resolve.core.files import INSTALLED, File
from provenance_audit.resolve.core.frame import Frame
from provenance_audit.resolve.core.origins import (
    Origin,
    Origins,
    any_known,
    cut_if,
    is_assumed,
    is_cut,
    is_known,
    known_or_none,
    plain,
    values_of,
)
from provenance_audit.resolve.core.trails import passed_at
from provenance_audit.resolve.core.world import World
from provenance_audit.resolve.expressions import parameters, taking
from provenance_audit.resolve.signatures import decorators, overloads, placement
from provenance_audit.resolve.types import classes, generics, templates

_MAX_HANDOVERS = 40
_KEYWORDS = ("kwargs", "kwds")


def implied(
    world: World, function: v.Function, position: int, handovers: tuple[Handover, ...], is_alone: bool
) -> Origins:
    """What libraries pass. Where the project's own calls show a value, nothing is assumed beside it."""
    found = _from_overridden(world, function, position) if is_alone else ()
    if function.scope.parameters[position].kind in (m.VARIADIC, m.KEYWORDS):
        return known_or_none(found)
    found = found or _from_handovers(world, function, position, handovers[:_MAX_HANDOVERS])
    if is_alone and not any_known(found):
        found += _from_decorator(world, function, position)
    kept = [o for o in found if is_known(o.value) and (is_alone or not is_assumed(o.value))]
    kept += [o for o in found if is_cut(o.value) or (type(o.value) is v.Unknown and not is_alone)]
    return (*kept, *cut_if(len(handovers) > _MAX_HANDOVERS))


def injected(world: World, function: v.Function, position: int) -> Origins:
    """What the wrappers of the project's decorators pass of their own, beside what they hand on."""
    found: list[Origin] = []
    parameter = function.scope.parameters[position]
    for file, call in world.ask(_calls_by_decorators, function):
        wrapper = Frame(world, file)
        match = placement.Match(function.scope.parameters, Arguments.of(wrapper, call))
        given = match.given.get(position)
        if (
            isinstance(given, int)
            and type(file.nodes[n.unwrapped(file.nodes, given)]) is not n.ParameterValue
        ):
            found += wrapper.evaluate(given)
        for name, ref in file.call(call).keywords:
            # `kwargs["session"] = Session()`
            for fill in () if name else file.index.fills.get(n.unwrapped(file.nodes, ref), ()):
                if file.nodes[fill.key] == n.Literal(parameter.name):
                    found += wrapper.evaluate(fill.value)
    return known_or_none(found)


def shift(world: World, function: v.Function) -> int:
    """How many places the callers' arguments move on, as in `function(session, *args)`."""
    moved: dict[tuple[File, int], int] = {}
    for file, ref in world.ask(_calls_by_decorators, function):
        call = file.call(ref)
        listed = file.scopes[call.scope].parameters
        for at, argument in enumerate(call.arguments):
            node = file.nodes[argument]
            node = file.nodes[n.unwrapped(file.nodes, node.value if type(node) is n.Star else argument)]
            if (
                type(node) is n.ParameterValue
                and node.scope == call.scope
                and listed[node.position].kind <= m.VARIADIC
            ):
                moved[file, call.scope] = max(at - node.position, 0)
    return sum(moved.values())


def _calls_by_decorators(world: World, function: v.Function) -> tuple[tuple[File, n.Ref], ...]:
    """Where the project's decorators, and the wrappers in them, call the function."""
    frame, found = Frame(world, function.file), []
    for ref in function.scope.decorators:
        written = frame.nodes[ref]
        for value in values_of(frame.evaluate(written.callee if type(written) is n.Call else ref)):
            run = search.function_run_by(world, value)
            if run is None or not run.function.file.in_project:
                continue
            takers = [run]
            if type(written) is n.Call and isinstance(value, v.Class):
                takers = list(filter(None, [search.function_run_by(world, value.plain)]))
            elif type(written) is n.Call:
                takers = [search.Run(each, 0) for each in decorators.returned_functions(world, run.function)]
            for taker in [each for each in takers if len(each.function.scope.parameters) > each.leading]:
                calls = _calls_of_parameter(world, taker.function, taker.leading)
                found += [(taker.function.file, call) for call in calls]
    return tuple(found)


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


def _from_handovers(
    world: World, function: v.Function, position: int, handovers: tuple[Handover, ...]
) -> Origins:
    found: list[Origin] = []
    parameter = function.scope.parameters[position]
    for file, call, argument, leading, is_listed in handovers:
        frame = Frame(world, file)
        callees = values_of(frame.evaluate(file.call(call).callee))
        given = _given_by(
            world, callees, Arguments.of(frame, call), argument, position - leading, parameter.name, is_listed
        )
        if position >= leading and not parameter.default and all([is_assumed(o.value) for o in given]):
            # Whatever the project's own calls pass, this one passes something that is not seen.
            given.append(Origin(v.NO_CALLER))
        found += [Origin(o.value, o.route, o.dotted, passed_at(file, call, o.trail)) for o in given]
    return tuple(found)


def _from_decorator(world: World, function: v.Function, position: int) -> Origins:
    file, scope = function.file, function.scope
    if not scope.decorators or (position == 0 and file.scopes[scope.parent].kind == m.CLASS_SCOPE):
        return ()
    handed, callees = plain([function]), values_of(Frame(world, file).evaluate(scope.decorators[-1]))
    given = _given_by(world, callees, Arguments(world, (handed,)), handed, position, "")
    # A route or a test is given all sorts of things, so nothing is assumed of a decorator.
    return tuple([origin for origin in given if not is_assumed(origin.value)])


def _given_by(
    world: World,
    callees: v.Values,
    arguments: Arguments,
    handed: object,
    position: int,
    name: str,
    is_listed: bool = False,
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
                stated = parameters.stated(world, function.file, function.number, at)
                for each in declared_items(stated) if is_listed else stated:
                    if isinstance(each, v.Signature) and position < len(each.parameters):
                        found += plain(templates.substitute(world, each.parameters[position], solve))
                    elif isinstance(each, v.Instance):
                        found += plain(_of_protocol(world, each, position))
                sent = _sent_along(match, at, position, name)
                if function.scope.name.startswith("starmap") and at + 1 in match.given:
                    rows = taking.iterate(world, arguments.origins(match.given[at + 1]))
                    sent = taking.unpack(world, rows, position)
                found += sent
                if method and function.file.place == INSTALLED and not (sent or any_known(found)):
                    found += plain([world.assumed(function.file.library)])
    return found


def _of_protocol(world: World, declared: v.Instance, position: int) -> v.Values:
    """A protocol with `__call__` says what `Callable[...]` would."""
    file, ref = declared.cls.file, declared.cls.scope.names.get("__call__", n.ABSENT)
    node = file.nodes[ref]
    if type(node) is not n.FunctionDef or not classes.is_protocol(world, declared.cls):
        return ()
    listed = file.scopes[node.scope].parameters[1:]
    if position >= len(listed) or listed[position].kind > m.POSITIONAL:
        return ()
    own = generics.for_receiver(world, declared, declared.cls)
    template = parameters.stated(world, file, node.scope, position + 1)
    return templates.substitute(world, template, lambda each: own(each) or (v.ANY,))


def _sent_along(match: placement.Match, at: int, position: int, name: str) -> Origins:
    """The arguments that go with a function, as in `submit(work, x)` and `Thread(target=work, args=(x,))`."""
    arguments, world = match.arguments, match.arguments.world
    found: list[Origin] = []
    for other, parameter in enumerate(match.parameters):
        given = match.given.get(other)
        if parameter.kind == m.VARIADIC and other == at + 1 and position < len(match.extra):
            passed = arguments.origins(match.extra[position])
            found += {"args": passed, "iterables": taking.iterate(world, passed)}.get(parameter.name, ())
        elif parameter.kind == m.KEYWORDS and parameter.name in _KEYWORDS and other > at:
            found += [o for key, ref in match.extra_keywords if key == name for o in arguments.origins(ref)]
        elif given is not None and parameter.name in ("args", "initargs", "argument"):
            found += taking.unpack(world, arguments.origins(given), position)
        elif given is not None and parameter.name in _KEYWORDS:
            found += taking.keyed(world, arguments.origins(given), name)
    return tuple(found)


def _calls_of_parameter(world: World, function: v.Function, at: int) -> list[int]:
    world.note_body(function.file, function.number)
    file, scope = function.file, function.scope
    calls = function.file.index.called.get(scope.parameters[at].name, ())
    inside = [call for call in calls if scope.start <= file.call(call).start < scope.end]
    return [call for call in inside if type(file.nodes[file.call(call).callee]) is not n.Attribute]
