"""Reads a source file into the text that is parsed: UTF-8, with `\\n` line ends."""

import codecs
import os
import re
import stat
from pathlib import Path
from typing import NamedTuple

from provenance_audit.index.limits import ADVICE
from provenance_audit.index.model import Flaw, Mode
from provenance_audit.textfiles import WIDE_MARKS, os_cause

MAX_SOURCE_BYTES = 16_000_000
# Most of a notebook is its outputs, which are never parsed as Python.
MAX_NOTEBOOK_BYTES = 500_000_000

_CODING_LINE = re.compile(rb"(?:[ \t\f]*(?:#[^\n]*)?\n)??[ \t\f]*#[^\n]*?coding[:=][ \t]*([-\w.]+)")
_MARKS = (*WIDE_MARKS, (codecs.BOM_UTF8, "utf-8-sig"))


class Source(NamedTuple):
    data: bytes = b""
    problems: tuple[Flaw, ...] = ()
    cells: tuple[tuple[int, int], ...] = ()
    shown: bytes | None = None  # a notebook's cells with their magics


class UnreadableSource(Exception):
    """The message is the cause, without the file's name."""


def refused(cause: str) -> Source:
    return Source(problems=(Flaw(0, cause),))


def is_notebook(path: Path | str) -> bool:
    return str(path).lower().endswith(".ipynb")


def mode_of(path: str, library_version: tuple[int, int] | None = None) -> Mode:
    return Mode(library_version, path.endswith(".pyi"), is_notebook(path))


def read_bytes(path: Path | str) -> bytes:
    limit = MAX_NOTEBOOK_BYTES if is_notebook(path) else MAX_SOURCE_BYTES
    try:
        status = os.stat(path)
        # Opening a pipe would wait for ever.
        if not stat.S_ISREG(status.st_mode):
            raise UnreadableSource("it is not a regular file")
        if status.st_size > limit:
            raise UnreadableSource(too_large(limit))
        with open(path, "rb") as file:
            return file.read()
    except OSError as error:
        raise UnreadableSource(os_cause(error)) from None


def too_large(limit: int) -> str:
    return f"it is larger than the limit of {limit // 1_000_000} MB; {ADVICE}"


def decode(raw: bytes, notebook: bool = False) -> Source:
    source = _as_utf8(raw, notebook)
    if not notebook or not source.data:
        return source
    from provenance_audit.index.notebook import read_notebook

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
        return {(None, number): line for number, line in enumerate(lines, 1)}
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
