"""Questions about the code graph, answered by the audit's own resolver."""
