"""Runs index, resolve and classify over a whole project, on all cores and through the cache."""

from provenance_audit.tracing.options import TraceOptions
from provenance_audit.tracing.run import check_names, open_session, trace_project

__all__ = ["TraceOptions", "check_names", "open_session", "trace_project"]
