"""flow: what an entry point calls, breadth first."""

from typing import NamedTuple

from provenance_audit.errors import AuditError
from provenance_audit.models import Flow, FlowStep
from provenance_audit.queries.lookup.codebase import Codebase
from provenance_audit.queries.lookup.entities import Entity
from provenance_audit.queries.lookup.handles import find
from provenance_audit.queries.walks.graph import CodeGraph
from provenance_audit.similar_names import suggest

DETAILS = ("trace", "source", "compact")


class FlowBounds(NamedTuple):
    max_depth: int = 5
    cross_module: bool = False
    include_stdlib: bool = False
    detail: str = "trace"


def walk_flow(code: Codebase, entry: str, bounds: FlowBounds) -> Flow:
    max_depth, cross_module, include_stdlib, detail = bounds
    if detail not in DETAILS:
        raise AuditError(f"there is no detail `{detail}`; {suggest(detail, DETAILS)}")
    if max_depth < 0:
        raise AuditError("max_depth cannot be negative")

    def is_wanted(callee: Entity) -> bool:
        return callee.in_project or (cross_module if callee.third_party else include_stdlib)

    def step(entity: Entity, caller: FlowStep | None) -> FlowStep:
        return FlowStep(
            **entity._asdict(),
            depth=caller.depth + 1 if caller else 0,
            chain=[*(caller.chain if caller else ()), entity.name],
            called_by=caller.handle if caller else None,
            resolved_module=None if entity.in_project else entity.module,
            source=code.source(entity) if detail == "source" else None,
        )

    graph = CodeGraph(code)
    start = find(code, entry)
    visited = {start.handle}
    queue = [(start, step(start, None))]
    truncated = False
    for entity, caller in queue:  # grows as it is read
        for callee in filter(is_wanted, graph.steps(entity, is_entry=entity is start)):
            if callee.handle in visited:
                continue
            if caller.depth == max_depth:
                truncated = True
                break
            visited.add(callee.handle)
            queue.append((callee, step(callee, caller)))
        if truncated:
            break
    return Flow(steps=[found for _, found in queue], truncated=truncated)
