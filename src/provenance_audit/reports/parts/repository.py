"""Places as a code host sees them: from the root of the repository, by the lines of the stored file."""

import posixpath

from provenance_audit.locations import Span, Step
from provenance_audit.result import AuditResult


def repository_path(result: AuditResult, path: str) -> str:
    return posixpath.normpath(posixpath.join(result.repository_prefix, path))


def repository_span(result: AuditResult, span: Span) -> Span:
    """A line of a notebook's cell is no line of its file, so that points at the file's start."""
    path = repository_path(result, span.path)
    if span.cell is not None:
        return Span(path, 1, 1, 1, 1)
    start = max(span.line, 1), max(span.column, 1)
    return Span(path, *start, *max(start, (span.end_line, max(span.end_column, 1))))


def with_cell(text: str, where: Span | Step) -> str:
    """Says in words what `repository_span` cannot."""
    return text if where.cell is None else f"{text} (cell {where.cell}, line {where.line})"
