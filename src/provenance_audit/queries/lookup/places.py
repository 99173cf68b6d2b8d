"""Reads `FILE:LINE[:COL]`, as the reports print it."""

import os
import re
from pathlib import Path
from typing import NamedTuple

from provenance_audit.errors import AuditError
from provenance_audit.project import Project
from provenance_audit.similar_names import did_you_mean, nearest
from provenance_audit.textfiles import real_location

_POSITION = re.compile(
    r"(?P<file>.+?)(?::cell ?(?P<cell>\d{1,9}))?:(?P<line>\d{1,9})(?::(?P<column>\d{1,9}))?:?"
)


class Position(NamedTuple):
    path: str  # relative to the root
    cell: int | None
    line: int
    column: int | None

    def __str__(self) -> str:
        parts = (self.path, self.cell and f"cell {self.cell}", self.line, self.column)
        return ":".join(str(part) for part in parts if part)


def is_position(text: str) -> bool:
    return _POSITION.fullmatch(text) is not None


def read_position(text: str, project: Project) -> Position:
    match = _POSITION.fullmatch(text)
    if match is None:
        raise AuditError(f"`{text}` is no position; write FILE:LINE or FILE:LINE:COLUMN")
    cell, line, column = (int(match[part]) if match[part] else None for part in ("cell", "line", "column"))
    if not line or 0 in (cell, column):
        raise AuditError(f"{text}: lines, columns and cells count from 1")
    path = _audited_file(match["file"], project)
    if path.endswith(".ipynb") != (cell is not None):
        raise AuditError(f"{text}: a notebook, and only a notebook, takes a cell: FILE:cell N:LINE")
    return Position(path, cell, line, column)


def _audited_file(name: str, project: Project) -> str:
    """From the current folder, as a shell completes it, or from the root, as a report prints it."""
    paths = [file.path for file in project.files]
    candidates = [Path(name), project.root / name]
    for candidate in candidates:
        real = real_location(candidate)
        if real.is_relative_to(project.root) and (path := real.relative_to(project.root).as_posix()) in paths:
            return path
    if any(map(os.path.isfile, candidates)):
        raise AuditError(f"{name} is not among the audited files of the project at {project.root}")
    near = next((path for path in paths if path.endswith(f"/{name}")), None) or nearest(name, paths)
    raise AuditError(f"{name}: no such file{did_you_mean(near)}")
