"""Questions about the code graph, answered by the audit's own resolver."""

from provenance_audit.queries.explain import explain_library, explain_position, explain_rule, explain_symbol
from provenance_audit.queries.lookup.codebase import Inquiry, ask
from provenance_audit.queries.names import definitions_at, references_to
from provenance_audit.queries.showing import diagrams, explain_text, text
from provenance_audit.queries.walks.flow import DETAILS, FlowBounds, walk_flow
from provenance_audit.queries.walks.subgraph import EDGES, TraceBounds, walk_subgraph

__all__ = [
    "DETAILS",
    "EDGES",
    "FlowBounds",
    "Inquiry",
    "TraceBounds",
    "ask",
    "definitions_at",
    "diagrams",
    "explain_library",
    "explain_position",
    "explain_rule",
    "explain_symbol",
    "explain_text",
    "references_to",
    "text",
    "walk_flow",
    "walk_subgraph",
]
