"""The source line of a finding, cut to fit and split around the part to mark."""

from typing import NamedTuple

from provenance_audit.locations import Span
from provenance_audit.output import visible
from provenance_audit.result import AuditResult

_MAX_LINE = 160
_CONTEXT = 40  # what a longer line keeps on each side of the mark


class Excerpt(NamedTuple):
    before: str
    marked: str
    after: str


def excerpt(result: AuditResult, span: Span) -> Excerpt | None:
    """The first line of `span`, printable. None when the source could not be read."""
    return excerpt_of(result.source_lines.get((span.path, span.cell, span.line), ""), span)


def excerpt_of(line: str, span: Span) -> Excerpt | None:
    line = line.rstrip()
    if not line:
        return None
    start = max(span.column - 1, 0)
    end = max(span.end_column - 1, start) if span.end_line == span.line else len(line)
    before, marked, after = line[:start], line[start:end], line[end:]
    if len(line) > _MAX_LINE:
        before, marked, after = _tail(before, _CONTEXT), _head(marked, 2 * _CONTEXT), _head(after, _CONTEXT)
    return Excerpt(_printable(before), _printable(marked), _printable(after))


def is_shown_as_written(line: str) -> bool:
    return len(line) <= _MAX_LINE and visible(line) == line


def source_line(result: AuditResult, path: str, cell: int | None, line: int) -> str:
    """A whole line without its indent, printable; "" when it is not at hand."""
    return _printable(_head(result.source_lines.get((path, cell, line), "").strip(), _MAX_LINE))


def _printable(text: str) -> str:
    return visible(text.replace("\t", "    "))


def _head(text: str, size: int) -> str:
    return text if len(text) <= size else f"{text[:size]}..."


def _tail(text: str, size: int) -> str:
    return text if len(text) <= size else f"...{text[-size:]}"
