"""Joins a notebook's code cells into one Python source, line for line."""

import json
import re
from typing import Any

from provenance_audit.index.text.lexing import logical_line_end
from provenance_audit.index.text.source import MAX_SOURCE_BYTES, Source, refused, too_large

# Cell magics whose body is Python.
_PYTHON_BODIES = frozenset(
    {b"time", b"timeit", b"capture", b"prun", b"debug", b"python", b"python3", b"pypy", b"memit", b"px"}
)
_CELL_MAGIC = re.compile(rb"(?:[ \t]*(?:#[^\n]*)?\n)*+[ \t]*%%(\w+)")
_REST = rb"(?:\\\n|[^\n])*"
_LINE_MAGIC = re.compile(
    rb"([ \t]*)(?:[%!?,;/]" + _REST + rb"|[\w.*]+\?\??[ \t]*$"
    # IPython runs these without their `%`.
    rb"|(?:pip|conda|cd|ls|cat|mkdir|load_ext|matplotlib|autoreload)[ \t]+(?!(?:if|in|is|or|and|not)\b)"
    rb"(?:[\w~\"']|[-./]+\S)" + _REST + rb")",
    re.MULTILINE,
)
_TIMED = re.compile(
    rb"([ \t]*)(%(?:time|timeit|prun)[ \t]+)(?!(?:for|while|if|with|try|async|def|class)\b)(?=\w)"
)
_ASSIGNED_MAGIC = re.compile(rb"([ \t]*[\w., \t\[\]'\"]+=[ \t]*)[%!]" + _REST)


def read_notebook(data: bytes) -> Source:
    try:
        document = json.loads(data)
    except (ValueError, RecursionError) as error:
        return refused(f"the notebook is not valid JSON: {error}")
    cells = _cells(document)
    if cells is None:
        return refused("the notebook has no list of cells")
    if _language(document) not in ("", "python"):
        return Source()
    written, code, starts, line = [], [], [], 1
    for number, cell in enumerate(cells, 1):
        if not isinstance(cell, dict):
            return refused(f"cell {number} is not an object")
        if cell.get("cell_type") != "code":
            continue
        text = cell.get("source", cell.get("input", ""))
        if isinstance(text, list) and all(isinstance(part, str) for part in text):
            text = "".join(text)
        if not isinstance(text, str):
            return refused(f"the source of cell {number} is not text")
        body = re.sub(r"\r\n?", "\n", text).replace("\0", " ").encode("utf-8", "replace") + b"\n"
        written.append(body)
        code.append(_without_magics(body))
        starts.append((line, number))
        line += body.count(b"\n")
    if sum(map(len, code)) > MAX_SOURCE_BYTES:
        return refused(too_large(MAX_SOURCE_BYTES))
    return Source(b"".join(code), (), tuple(starts), b"".join(written))


def _cells(document: Any) -> list[Any] | None:
    match document:
        case {"cells": list(cells)} | {"worksheets": [{"cells": list(cells)}, *_]}:
            return cells
    return None


def _language(document: Any) -> str:
    match document.get("metadata"):
        case {"language_info": {"name": str(name)}} | {"kernelspec": {"language": str(name)}}:
            return "python" if "python" in name.lower() or "spark" in name.lower() else name
    return ""


def _without_magics(body: bytes) -> bytes:
    magic = _CELL_MAGIC.match(body)
    if magic and magic[1] not in _PYTHON_BODIES:
        return b"\n" * body.count(b"\n")
    parts, start = [], 0
    while start < len(body):
        if timed := _TIMED.match(body, start):
            end = logical_line_end(body, timed.end())
            # An empty statement takes the magic's place, so that columns and indentation hold.
            parts.append(timed[1] + b"0;".ljust(len(timed[2])) + body[timed.end() : end + 1])
        elif match := _LINE_MAGIC.match(body, start) or _ASSIGNED_MAGIC.match(body, start):
            end = match.end()
            stand_in = b"pass" if match.re is _LINE_MAGIC else b"[]"
            parts.append(match[1] + stand_in + b"\n" * (match[0].count(b"\n") + 1))
        else:
            end = logical_line_end(body, start)
            parts.append(body[start : end + 1])
        start = end + 1
    code = b"".join(parts)
    # IPython accepts a cell that is indented as a whole.
    indent = re.match(rb"\n*([ \t]+)[^\s#]", code)
    return re.sub(b"(?m)^" + indent[1], b"", code) if indent else code
