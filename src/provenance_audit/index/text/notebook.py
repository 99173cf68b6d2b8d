"""Joins a notebook's code cells into one Python source, line for line."""

import json
import re
from typing import Any

from provenance_audit.index.text.magics import blanked, names_python, without_magics
from provenance_audit.index.text.source import MAX_SOURCE_BYTES, Source, refused, too_large

_DATABRICKS = "application/vnd.databricks.v1+notebook"


def read_notebook(data: bytes) -> Source:
    try:
        document = json.loads(data)
    except (ValueError, RecursionError) as error:
        return refused(f"the notebook is not valid JSON: {error}")
    cells = _cells(document)
    if cells is None:
        return refused("the notebook has no list of cells")
    metadata = document.get("metadata")
    language = _language(metadata) or "python"
    is_databricks = isinstance(metadata, dict) and _DATABRICKS in metadata
    if language != "python" and not is_databricks:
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
        is_python = (_language(cell.get("metadata")) or language) == "python" or names_python(body)
        code.append(without_magics(body, is_databricks=is_databricks) if is_python else blanked(body))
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


def _language(metadata: Any) -> str:
    """Of a notebook or of one cell, as each editor records it; "" if it does not."""
    match metadata:
        case (
            {"application/vnd.databricks.v1+notebook": {"language": str(name)}}
            | {"language_info": {"name": str(name)}}
            | {"kernelspec": {"language": str(name)}}
            | {"vscode": {"languageId": str(name)}}
            | {"dotnet_interactive": {"language": str(name)}}
            | {"microsoft": {"language": str(name)}}
            | {"language": str(name)}
        ):
            return "python" if re.search(r"(?i)python|spark(?!sql|r)", name) else name
    return ""
