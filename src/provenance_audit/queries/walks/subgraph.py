"""trace: a bounded walk of the code graph, along the edges that were asked for."""

from collections.abc import Callable, Iterable, Sequence
from typing import Literal, NamedTuple

from provenance_audit.errors import AuditError
from provenance_audit.models import Edge, Node, Subgraph, UnresolvedRoot, UnsupportedEdge
from provenance_audit.policy import file_test
from provenance_audit.project import SourceFile
from provenance_audit.queries.lookup.codebase import Codebase
from provenance_audit.queries.lookup.entities import Entity
from provenance_audit.queries.lookup.handles import find
from provenance_audit.queries.walks.graph import CodeGraph
from provenance_audit.similar_names import suggest

EDGES: dict[str, Callable[[CodeGraph, Entity], Iterable[Entity]]] = {
    "members": CodeGraph.members,
    "enclosing_scope": CodeGraph.enclosing_scope,
    "callees": CodeGraph.callees,
    "callers": CodeGraph.callers,
    "imports": CodeGraph.imports,
    "imported_by": CodeGraph.imported_by,
    "superclasses": CodeGraph.superclasses,
    "subclasses": CodeGraph.subclasses,
    "references": CodeGraph.referrers,
}


class TraceBounds(NamedTuple):
    max_depth: int = 3
    max_nodes: int = 50
    exclude_external: bool = False
    exclude_tests: bool = False
    stop_at: Sequence[str] = ()


def walk_subgraph(
    code: Codebase, starts: Sequence[str], follow: Sequence[str], bounds: TraceBounds
) -> Subgraph:
    if bounds.max_depth < 0 or bounds.max_nodes < 1:
        raise AuditError("max_depth cannot be negative, and max_nodes must be at least 1")
    kinds = list(dict.fromkeys(follow))
    graph = CodeGraph(code)
    roots, unresolved = _roots(code, starts)
    is_pruned = _pruning(bounds)
    queue = roots[: bounds.max_nodes]
    depths = {root.handle: 0 for root in queue}
    # What the cap on nodes kept out. Finding it again beyond the last hop is not the depth's doing.
    refused = {root.handle for root in roots[bounds.max_nodes :]}
    too_deep = False
    edges: dict[tuple[str, str, str], None] = {}
    for entity in queue:  # grows as it is read
        depth = depths[entity.handle]
        neighbours = (
            (kind, neighbour)
            for kind in kinds
            if kind in EDGES
            for neighbour in EDGES[kind](graph, entity)
            if neighbour.handle in depths or not is_pruned(neighbour)
        )
        if depth == bounds.max_depth:
            beyond = (other.handle not in depths and other.handle not in refused for _, other in neighbours)
            too_deep = too_deep or any(beyond)
            continue
        for kind, neighbour in neighbours:
            if neighbour.handle not in depths and len(depths) < bounds.max_nodes:
                depths[neighbour.handle] = depth + 1
                queue.append(neighbour)
            if neighbour.handle in depths:
                edges[entity.handle, neighbour.handle, kind] = None
            else:
                refused.add(neighbour.handle)
    caps: dict[Literal["max_depth", "max_nodes"], bool] = {"max_depth": too_deep, "max_nodes": bool(refused)}
    return Subgraph(
        roots=[handle for handle, depth in depths.items() if depth == 0],
        nodes={entity.handle: Node(**entity._asdict()) for entity in queue},
        edges=[Edge(**{"from": source, "to": target, "kind": kind}) for source, target, kind in edges],
        truncated=any(caps.values()),
        truncation_reasons=[cap for cap, fired in caps.items() if fired],
        unsupported_edges=[
            UnsupportedEdge(edge=kind, reason="unknown_edge", detail=suggest(kind, EDGES))
            for kind in kinds
            if kind not in EDGES
        ],
        unresolved_roots=unresolved,
    )


def _roots(code: Codebase, starts: Sequence[str]) -> tuple[list[Entity], list[UnresolvedRoot]]:
    roots: dict[str, Entity] = {}
    unresolved = []
    for start in dict.fromkeys(starts):
        try:
            root = find(code, start)
        except AuditError as error:
            unresolved.append(UnresolvedRoot(handle=start, detail=str(error)))
        else:
            roots[root.handle] = root
    return list(roots.values()), unresolved


def _pruning(bounds: TraceBounds) -> Callable[[Entity], bool]:
    stops = [file_test(pattern) for pattern in bounds.stop_at]

    def is_pruned(entity: Entity) -> bool:
        file = SourceFile(entity.path or "", entity.module, "", "", entity.is_test, is_shipped=False)
        return (
            (bounds.exclude_external and not entity.in_project)
            or (bounds.exclude_tests and entity.is_test)
            or any(stop(file) for stop in stops)
        )

    return is_pruned
