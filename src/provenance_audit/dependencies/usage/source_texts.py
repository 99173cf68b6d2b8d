"""The text of the project's Python files, for the few questions that their facts cannot answer."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path

from provenance_audit.facts import FileFacts, Import
from provenance_audit.textfiles import read_text_or_empty


class SourceTexts:
    def __init__(self, root: Path, facts: Mapping[str, FileFacts]) -> None:
        self._root = root
        self._facts = facts
        self._texts: dict[str, str] = {}

    def of(self, path: str) -> str:
        if path not in self._texts:
            is_notebook = path.endswith(".ipynb")
            text = self._facts[path].cell_text if is_notebook else read_text_or_empty(f"{self._root}/{path}")
            self._texts[path] = text
        return self._texts[path]

    def magics_of(self, path: str) -> str:
        """A notebook's cells, or the magics that Databricks keeps in the comments of an exported one."""
        text = self.of(path)
        if text.startswith("# Databricks notebook source"):
            return "\n".join(re.findall(r"(?m)^# MAGIC (.*)", text))
        return self._facts[path].cell_text

    def headers_above(self, path: str, record: Import) -> Iterator[str]:
        """The first lines of the blocks that hold an import, innermost first."""
        if record.statement.column == 1 or path.endswith(".ipynb"):
            return
        *above, own = self.of(path).split("\n")[: record.statement.line]
        depth, closing = _indentation(own), ""
        for line in reversed(above):
            code = line.strip()
            if code and not code.startswith("#") and _indentation(line) < depth and not code.startswith(")"):
                yield f"{code} {closing}".strip()
                depth, closing = _indentation(line), ""
            elif closing or (code.startswith(")") and _indentation(line) < depth):
                closing = f"{code} {closing}"  # a header of several lines, read from its end


def _indentation(line: str) -> int:
    return len(re.findall(r"^[ \t]*", line)[0])
