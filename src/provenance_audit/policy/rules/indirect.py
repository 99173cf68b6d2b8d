"""The calls that break a rule with `indirect = true`, by reaching a forbidden name through project code."""

from collections import defaultdict, deque
from collections.abc import Iterator
from typing import NamedTuple

from provenance_audit.facts import Edge, Use
from provenance_audit.locations import Span, Step
from provenance_audit.policy.joined_audit import Audit
from provenance_audit.policy.rules.ban import Ban
from provenance_audit.policy.rules.direct import describe, with_reason
from provenance_audit.result import Finding


class _Function(NamedTuple):
    path: str  # two files can have one module name
    name: str
    body: Span | None = None  # see `Edge.body`


# The chain of every call is kept, so generated code with thousands of hops would be quadratic.
_MAX_HOPS_SHOWN = 100


class _Route(NamedTuple):
    """The shortest way from a function to a forbidden use."""

    use: Use
    hops: int = 0
    first: Edge | None = None

    @property
    def rank(self) -> tuple[bool, int]:
        """Sure before assumed, then short before long."""
        return self.use.assumed, self.hops


def indirect_violations(ban: Ban, audit: Audit, reported: list[Finding]) -> Iterator[Finding]:
    routes = _routes(ban, audit)
    # A chain of calls is one finding, and all its calls start at one place.
    taken = {_start(finding.span) for finding in reported if finding.level == ban.rule.level}
    for path, facts in audit.facts.items():
        reaching = [edge for edge in facts.edges if _callee(edge) in routes and _is_open(ban, audit, edge)]
        if not reaching or not ban.covers(audit.files[path]):
            continue
        for edge in sorted(reaching, key=lambda edge: routes[_callee(edge)].rank):
            if _start(edge.span) not in taken and not ban.is_inside(edge.scope, routes[_callee(edge)].use):
                taken.add(_start(edge.span))
                yield _finding(ban, audit, edge, routes[_callee(edge)], list(_hops(edge, routes)))


def _routes(ban: Ban, audit: Audit) -> dict[_Function, _Route]:
    """Search backwards from the forbidden uses, breadth first, around the modules that are exempt."""
    callers: dict[_Function, list[Edge]] = defaultdict(list)
    uses: list[Use] = []
    for path, facts in audit.facts.items():
        if not ban.exempts(audit.files[path]):
            uses += (use for use in facts.uses if not use.type_checking and ban.forbidden_name(use))
            for edge in facts.edges:
                if _is_open(ban, audit, edge):
                    callers[_callee(edge)].append(edge)
    parts: dict[_Function, list[_Function]] = defaultdict(list)
    for part in [each for each in callers if each.body]:
        parts[part._replace(body=None)].append(part)

    def holders(span: Span, scope: str) -> list[_Function]:
        whole = _Function(span.path, scope.rpartition("::")[2])
        return [whole, *(part for part in parts.get(whole, ()) if part.body and _holds(part.body, span))]

    uses.sort(key=lambda use: use.kind != "call")
    routes: dict[_Function, _Route] = {}
    # A long chain that is certain outranks a short one that rests on an assumption.
    for assumed in (False, True):
        queue = deque(
            (each, _Route(use))
            for use in uses
            if use.assumed == assumed
            for each in holders(use.span, use.scope)
        )
        while queue:
            function, route = queue.popleft()
            if function not in routes:
                routes[function] = route
                for edge in callers[function]:
                    longer = _Route(route.use, route.hops + 1, edge)
                    queue += ((each, longer) for each in holders(edge.span, edge.scope))
    return routes


def _is_open(ban: Ban, audit: Audit, edge: Edge) -> bool:
    """A callback that an exempt module runs is reached through that module."""
    return edge.through not in audit.files or not ban.exempts(audit.files[edge.through])


def _holds(outer: Span, inner: Span) -> bool:
    start, end = (outer.line, outer.column), (outer.end_line, outer.end_column)
    return outer.cell == inner.cell and start <= (inner.line, inner.column) < end


def _hops(first: Edge, routes: dict[_Function, _Route]) -> Iterator[Step]:
    edge: Edge | None = first
    for _ in range(_MAX_HOPS_SHOWN):
        if edge is None:
            return
        yield _step(edge.span, edge.callee, f"{edge.scope} calls {edge.callee}")
        edge = routes[_callee(edge)].first


def _finding(ban: Ban, audit: Audit, edge: Edge, route: _Route, hops: list[Step]) -> Finding:
    use = route.use
    verb = {"call": "calls", "import": "imports"}.get(use.kind, "refers to")
    message = f"{ban.forbidden_name(use)} {'may be' if use.assumed else 'is'} reached through {edge.callee}"
    return Finding(
        ban.rule.name,
        with_reason(f"{message}, from {ban.where}" if ban.where else message, ban),
        subject=use.symbol,
        span=edge.span,
        level=ban.level_of(use),
        label=f"leads to {describe(use, audit)}",
        help=ban.info.help if ban.rule.outside else "break the chain of calls that the evidence shows",
        chain=(*hops, _step(use.span, use.symbol, f"{use.scope} {verb} {use.symbol}"), *use.chain),
        library=use.library,
        scope=edge.scope,
    )


def _step(span: Span, symbol: str, note: str) -> Step:
    return Step(span.path, span.line, symbol, note, span.cell)


def _callee(edge: Edge) -> _Function:
    # What stands in a lambda has the scope around it.
    return _Function(edge.callee_path, edge.callee.rpartition("::")[2].removesuffix(".<lambda>"), edge.body)


def _start(span: Span) -> tuple[str, int | None, int, int]:
    return span.path, span.cell, span.line, span.column
