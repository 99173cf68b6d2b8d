"""Reads a source file into the text that is parsed: UTF-8, with `\\n` line ends."""

import codecs
import re
from itertools import count, repeat
from pathlib import Path

from provenance_audit.index.records.model import Flaw
from provenance_audit.index.text.source import Source, UnreadableSource, is_notebook, read_bytes, refused
from provenance_audit.textfiles import WIDE_MARKS

_CODING_LINE = re.compile(rb"(?:[ \t\f]*(?:#[^\n]*)?\n)??[ \t\f]*#[^\n]*?coding[:=][ \t]*([-\w.]+)")
_MARKS = (*WIDE_MARKS, (codecs.BOM_UTF8, "utf-8-sig"))


def decode(raw: bytes, notebook: bool = False) -> Source:
    source = _as_utf8(raw, notebook)
    if not notebook or not source.data:
        return source
    from provenance_audit.index.text.notebook import read_notebook

    cells = read_notebook(source.data)
    return cells._replace(problems=(*(Flaw(0, flaw.cause) for flaw in source.problems), *cells.problems))


def read_source(path: Path | str) -> Source:
    try:
        return decode(read_bytes(path), is_notebook(path))
    except UnreadableSource as error:
        return refused(str(error))


def read_lines(path: Path | str) -> dict[tuple[int | None, int], str]:
    """By cell and line."""
    source = read_source(path)
    lines = (source.shown or source.data).decode("utf-8", "replace").split("\n")
    if not source.cells:
        return dict(zip(zip(repeat(None), count(1)), lines, strict=False))
    ends = [first for first, _ in source.cells[1:]] + [len(lines) + 1]
    return {
        (cell, number): line
        for (first, cell), end in zip(source.cells, ends, strict=True)
        for number, line in enumerate(lines[first - 1 : end - 1], 1)
    }


def _as_utf8(raw: bytes, notebook: bool) -> Source:
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), None)
    if encoding is None:
        if b"\0" in raw:
            return refused("it holds null bytes, so it is binary or UTF-16 with no mark")
        raw = _with_plain_line_ends(raw)
        declared = None if notebook else _CODING_LINE.match(raw, 0, 2000)
        if declared is None and raw.isascii():
            return Source(raw)
        encoding = declared[1].decode() if declared else "utf-8"
        # Emacs adds the line ends to the name: `utf-8-unix`.
        encoding = re.sub(r"(?i)^(utf.8|latin.1|iso.8859.1)[-_].*", r"\1", encoding)
    try:
        return Source(_with_plain_line_ends(raw.decode(encoding).encode()))
    except UnicodeDecodeError as error:
        cause = f"byte 0x{raw[error.start]:02x} is not valid {encoding}; save the file as UTF-8"
        data, before = (_leniently(part, encoding) for part in (raw, raw[: error.start]))
        return Source(data, (Flaw(len(before), cause),))
    except (LookupError, ValueError):
        return Source(
            _leniently(raw, "utf-8"), (Flaw(0, f"its coding line names no text encoding: {encoding}"),)
        )


def _leniently(raw: bytes, encoding: str) -> bytes:
    try:
        return _with_plain_line_ends(raw.decode(encoding, "replace").encode("utf-8", "replace"))
    except ValueError:
        return _leniently(raw, "utf-8")


def _with_plain_line_ends(data: bytes) -> bytes:
    return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in data else data
