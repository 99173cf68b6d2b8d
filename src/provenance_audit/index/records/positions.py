"""Turns byte offsets into lines and columns."""

import re
from array import array
from bisect import bisect_left, bisect_right
from itertools import accumulate

from provenance_audit.index.records.model import FileIndex
from provenance_audit.locations import Span

_CONTINUATION_BYTE = re.compile(rb"[\x80-\xbf]")


def line_starts(data: bytes) -> bytes:
    return array("I", accumulate([len(line) + 1 for line in data.split(b"\n")[:-1]], initial=0)).tobytes()


def continuation_bytes(data: bytes) -> bytes:
    if data.isascii():
        return b""
    return array("I", [match.start() for match in _CONTINUATION_BYTE.finditer(data)]).tobytes()


class Positions:
    def __init__(self, path: str, index: FileIndex) -> None:
        self._path = path
        self._starts = array("I", index.line_starts)
        self._wide = array("I", index.continuation_bytes)
        self._cells = index.cells

    def line(self, offset: int) -> tuple[int, int | None]:
        """The line, and in a notebook the cell within which it counts."""
        line = bisect_right(self._starts, offset)
        if not self._cells:
            return line, None
        first, cell = self._cells[max(bisect_right(self._cells, (line + 1,)) - 1, 0)]
        return line - first + 1, cell

    def column(self, offset: int) -> int:
        start = self._starts[bisect_right(self._starts, offset) - 1]
        if self._wide:
            start += bisect_left(self._wide, offset) - bisect_left(self._wide, start)
        return offset - start + 1

    def span(self, start: int, end: int) -> Span:
        if not self._cells and not self._wide:
            starts = self._starts
            first = bisect_right(starts, start)
            last = bisect_right(starts, end, first)
            return Span(self._path, first, start - starts[first - 1] + 1, last, end - starts[last - 1] + 1)
        line, cell = self.line(start)
        return Span(self._path, line, self.column(start), self.line(end)[0], self.column(end), cell)
