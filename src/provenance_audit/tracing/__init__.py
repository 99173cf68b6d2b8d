"""Runs index, resolve and classify over a whole project, on all cores and through the cache."""

from provenance_audit.tracing.options import Survey, TraceOptions
from provenance_audit.tracing.run import (
    advice_from,
    ask_again,
    check_names,
    check_types,
    open_session,
    open_shelf,
    survey_project,
    trace_project,
)
from provenance_audit.tracing.shelf import Shelf
from provenance_audit.tracing.store import default_folder

__all__ = [
    "Shelf",
    "Survey",
    "TraceOptions",
    "advice_from",
    "ask_again",
    "check_names",
    "check_types",
    "default_folder",
    "open_session",
    "open_shelf",
    "survey_project",
    "trace_project",
]
