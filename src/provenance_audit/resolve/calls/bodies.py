"""What the body of a function gives for one call."""

from __future__ import annotations

from itertools import islice

from provenance_audit.index import nodes as n
from provenance_audit.resolve.core import values as v
from provenance_audit.resolve.core.arguments import Arguments
from provenance_audit.resolve.core.files import File
from provenance_audit.resolve.core.frame import Frame
from provenance_audit.resolve.core.origins import (
    GIVEN,
    OUT_OF_LEVELS,
    PASSED,
    Origin,
    Origins,
    distinct,
    library_of,
    values_of,
)
from provenance_audit.resolve.core.trails import then
from provenance_audit.resolve.core.world import World
from provenance_audit.resolve.expressions import parameters
from provenance_audit.resolve.signatures import placement

_MAX_MIX = 3
_LARGE_BODY_NODES = 80
_LARGE_BODY_LEVELS = 3
_NESTED_DEPTH = 2
_MAX_SIMPLE_NODES = 16


def result(world: World, function: v.Function, arguments: Arguments) -> Origins:
    """Run the body with no argument at first, then with those that it turns out to need.

    Most results depend on few arguments or none, so most calls share one answer and evaluate nothing.
    """
    passed: dict[int, Origins] = {}
    bound: dict[int, v.Values] = {}
    found, needs = world.ask(_body, function, None) or ((), ())
    match = placement.Match(function.scope.parameters, arguments) if needs else None
    # A call inside a body that is itself being read for a call: these multiply.
    is_nested = arguments.frame is None or arguments.frame.context is not None
    is_brief = bool(needs) and only_hands_on(world, function)
    depth = _NESTED_DEPTH if is_nested else v.MAX_DEPTH - 1
    while match and needs:
        for position in needs:
            passed[position] = parameters.argument_or_default(world, function, match, position)
            is_receiver = position == 0 and function.scope.parameters[0].name in ("self", "cls")
            room = (_MAX_MIX if is_brief else 1) if not is_nested else int(is_brief or is_receiver)
            bound[position] = _for_context(world, values_of(passed[position]), room, depth)
        context = world.context(function.number, bound, function.context)
        found, needs = world.ask(_body, function, context) or ((), ())
    if not passed or not function.file.in_project:
        return found
    # The shared answer knows nothing of this caller, so the evidence for its arguments is added here.
    sources = {origin.value: origin for origins in passed.values() for origin in origins}
    joined: list[Origin] = []
    for origin in found:
        route = origin.route & ~GIVEN
        if route == origin.route:
            joined.append(origin)
        elif source := sources.get(origin.value):
            trail = then(origin.trail, source.trail)
            joined.append(Origin(origin.value, route | source.route & ~PASSED, source.dotted, trail))
        else:
            joined.append(Origin(origin.value, route, origin.dotted, origin.trail))
    return tuple(joined)


def _for_context(world: World, values: v.Values, room: int, depth: int) -> v.Values:
    """What a body is told of an argument. Each mix is read anew, so only libraries' values all get in."""
    foreign: list[v.Value] = []
    rest: dict[v.Value, None] = {}
    for value in values:
        if isinstance(value, v.Unknown):
            value = value if value in (v.TOO_FAR, v.RETURNS_ANY, v.DYNAMIC) else v.UNTRACED
        elif value.depth >= depth:
            value = value.cls.plain if isinstance(value, v.Instance) else v.TOO_MANY
        # The project's subclass of a library's query, with its rows, counts as the library's.
        is_query = type(value) is v.Instance and value.arguments and value.cls.file.in_project
        if library_of(value) in ("", "builtins", "typing") and not is_query:
            rest[value] = None
        else:
            foreign.append(value)
    if len(rest) - (v.NONE in rest) > room:
        rest = dict.fromkeys([value.cls.plain if isinstance(value, v.Instance) else value for value in rest])
    if len(rest) - (v.NONE in rest and room > 0) > room:
        rest = {v.TOO_MANY: None}
    return (*foreign, *rest)


def _body(world: World, function: v.Function, context: v.Context | None) -> tuple[Origins, tuple[int, ...]]:
    context = context or world.context(function.number, {}, function.context)
    frame, scope = Frame(world, function.file, context, function.number), function.scope
    refs = scope.results

    def read() -> Origins:
        return distinct([origin for ref in refs for origin in frame.evaluate(ref)])

    if only_hands_on(world, function):
        found = read()
    else:
        # A large body fans out so widely that it costs more levels.
        cost = _LARGE_BODY_LEVELS if world.fact(_size, function.file, refs) >= _LARGE_BODY_NODES else 1
        found = world.memo.deeper(read, OUT_OF_LEVELS, cost)
    return found, tuple(sorted(frame.needs))


def _size(file: File, refs: tuple[int, ...]) -> int:
    """How many nodes the result is made from, as far as that matters."""
    order, seen = list(refs), set(refs)
    for ref in islice(order, _LARGE_BODY_NODES):
        sources = set(n.operands(file.nodes[ref])) - seen
        order += sorted(sources)
        seen |= sources
    return len(order)


def only_hands_on(world: World, function: v.Function) -> bool:
    scope = function.scope
    world.note_body(function.file, function.number)
    return world.fact(_only_hands_on, function.file, scope.results)


def _only_hands_on(file: File, refs: tuple[int, ...]) -> bool:
    """The result takes at most one call to make. That costs no level, so any chain of them is followed."""
    pending, seen, calls = list(refs), set(refs), 0
    while pending and calls < 2 and len(seen) < _MAX_SIMPLE_NODES:
        node = file.nodes[pending.pop()]
        calls += (type(node) is n.Call) + 2 * (isinstance(node, (n.Binary, n.Subscript, n.Iterate, n.Loop)))
        sources = (
            () if type(node) is n.Display else (node.callee,) if type(node) is n.Call else n.operands(node)
        )
        pending += [source for source in sources if source not in seen]
        seen.update(sources)
    return not pending and calls < 2
