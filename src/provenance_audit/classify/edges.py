"""Which of the project's functions each function of a file runs, for rules that are `indirect`."""

from collections.abc import Iterator

from provenance_audit.classify.ownership.sites import Sites
from provenance_audit.facts import LOCAL, Edge
from provenance_audit.index import FUNCTION_SCOPE, VALUE, Mention
from provenance_audit.index import nodes as n
from provenance_audit.resolve import PASSED, PORT, PROPERTY, Origins, Resolver, plain, values_of
from provenance_audit.resolve import values as v


def edges_of(sites: Sites) -> Iterator[Edge]:
    file = sites.file
    for scope, start, name_end, end, callees in (*_calls(sites), *_properties(sites), *_wrappers(sites)):
        for callee in dict.fromkeys(callees):
            if isinstance(callee, v.Function) and callee.file.in_project and callee.scope.name:
                place = sites.span(start, end), sites.text(start, name_end)
                yield Edge(file.handle(scope), *place, callee.name, callee.file.shown)


# The caller's scope, where the callee's name starts and ends, where the call ends, and what runs.
_Run = tuple[int, int, int, int, list[v.Value]]


def _calls(sites: Sites) -> Iterator[_Run]:
    for call, found in sites.calls:
        node = sites.file.call(call)
        start, end, name_end, scope = node.start, node.end, node.callee_end, node.scope
        own = [
            o.value
            for owner, o in found.candidates
            if owner.defined_in == LOCAL and not o.route & (PASSED | PORT)
        ]
        yield scope, start, name_end, end, [each for value in own for each in _run_by(sites.world, value)]


def _run_by(world: Resolver, callee: v.Value) -> list[v.Value]:
    if isinstance(callee, v.Decorated):
        return [callee.function]
    implied: v.Values = ()
    if isinstance(callee, v.Class) and world.has(callee.plain, "__post_init__"):
        implied = values_of(world.attribute(plain([callee.plain]), "__post_init__"))
    found: list[v.Value] = [
        run.function for each in (callee, *implied) if (run := world.function_run_by(each))
    ]
    if isinstance(callee, v.Method):
        found += [each.function for each in world.overrides(callee)]
    return found


def _properties(sites: Sites) -> Iterator[_Run]:
    world, nodes = sites.world, sites.file.nodes
    read = [mention for mention in sites.file.index.references if mention.role == VALUE]
    read += [
        Mention(call.callee, call.start, call.callee_end, call.scope, VALUE)
        for call in map(sites.file.call, sites.file.index.calls)
    ]
    for mention in read:
        ref, start, end, scope = mention.node, mention.start, mention.end, mention.scope
        while type(node := nodes[ref]) is n.Attribute:
            ref, name = node.value, node.name
            if world.files_with("methods", name):
                holders = [o.value for o in sites.origins(ref, start) if not o.route & PORT]
                yield (
                    scope,
                    start,
                    end,
                    end,
                    [each for holder in holders for each in _getter(world, holder, name)],
                )


def _getter(world: Resolver, holder: v.Value, name: str) -> list[v.Value]:
    for owner in world.order(holder.cls) if isinstance(holder, v.Instance) else ():
        if isinstance(owner, v.Class) and name in owner.scope.names:
            node = owner.file.nodes[owner.scope.names[name]]
            function = (
                world.make(v.Function, owner.file, node.scope, None) if type(node) is n.FunctionDef else None
            )
            return [function] if function and world.traits(function) & PROPERTY else []
    return []


def _wrappers(sites: Sites) -> Iterator[_Run]:
    """A call of a decorated function also runs the wrappers that the project's decorators put around it."""
    world, file = sites.world, sites.file
    for number, scope in enumerate(file.scopes):
        if scope.kind == FUNCTION_SCOPE and scope.decorators:
            function = world.make(v.Function, file, number, None)
            held: Origins = sites.bounded(scope.offset, (), world.decorated, function)
            end = scope.offset + len(scope.name.encode())
            yield number, scope.offset, end, end, [each for each in values_of(held) if each is not function]
