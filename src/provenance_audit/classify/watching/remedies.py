"""Which annotation or `[types]` line would settle a value that a trace lost."""

from provenance_audit.classify.ownership.evidence import spelled
from provenance_audit.index import FUNCTION_SCOPE
from provenance_audit.index import nodes as n
from provenance_audit.resolve import Frame, Hop, Origin, Resolver, ReturnedBy, Through, hops
from provenance_audit.resolve import values as v

_MAX_HOPS = 40


def remedy(world: Resolver, stop: Origin) -> str:
    way = [hop for hop in hops(stop.trail, _MAX_HOPS) if hop.file.in_project]
    # A parameter with no caller is where the way ends. Otherwise the nearest name does as well as any.
    order = (
        reversed(way)
        if stop.value is v.NO_CALLER
        else sorted(way, key=lambda hop: type(hop) is not ReturnedBy)
    )
    advice = next(filter(None, [_at(world, hop) for hop in order]), "")
    return advice or "assign the receiver to a variable with an annotation"


def _at(world: Resolver, hop: Hop) -> str:
    file = hop.file
    if type(hop) is ReturnedBy and file.scopes[hop.scope].name:
        function = _plain(file.handle(hop.scope))
        return f"annotate what {function} returns, or {_types_line(function)}"
    if type(hop) is not Through:
        return ""
    node = file.nodes[hop.node]
    if type(node) is n.ParameterValue and file.scopes[node.scope].name:
        return f"annotate the parameter `{spelled(file, hop.node)}` of {_plain(file.handle(node.scope))}"
    if type(node) is n.Binding:
        scope = _plain(file.handle(node.scope))
        advice = f"annotate `{node.name}` in {scope}"
        is_local = file.scopes[node.scope].kind == FUNCTION_SCOPE
        return advice if is_local else f"{advice}, or {_types_line(f'{scope}.{node.name}')}"
    if type(node) is n.Call:
        for callee in Frame(world, file).evaluate(node.callee):
            if callee.dotted and not callee.dotted.startswith("builtins."):
                return f"assign the result to a variable with an annotation, or {_types_line(callee.dotted)}"
    return ""


def _types_line(name: str) -> str:
    return f'add `"{name}" = "its.Class"` under [types]'


def _plain(handle: str) -> str:
    return handle.rpartition("::")[2]
