"""The source lines that reports show."""

import os
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from provenance_audit.index import read_lines
from provenance_audit.locations import Span, Step
from provenance_audit.policy.joined_audit import Audit
from provenance_audit.textfiles import read_text_or_empty

Place = tuple[str, int | None, int]  # path, cell and line


def place_of(where: Span | Step) -> Place:
    return where.path, where.cell, where.line


def source_lines(audit: Audit, places: Iterable[Place]) -> dict[Place, str]:
    by_path: dict[str, list[tuple[int | None, int]]] = defaultdict(list)
    for path, cell, line in places:
        by_path[path].append((cell, line))
    found: dict[Place, str] = {}
    for path, wanted in by_path.items():
        lines = lines_of(audit, path)
        found |= {(path, cell, line): lines[cell, line] for cell, line in wanted if (cell, line) in lines}
    return found


def lines_of(audit: Audit, path: str) -> dict[tuple[int | None, int], str]:
    file = audit.project.root / path
    if path in audit.files or path.endswith((".py", ".pyi")):
        return read_lines(file)
    if path == audit.settings.shown_path and audit.settings.path:
        file = audit.settings.path
    # A link in a pull request must not copy a line of some other file into a published report.
    elif not Path(os.path.realpath(file)).is_relative_to(audit.project.root):
        return {}
    return {(None, number): line for number, line in enumerate(read_text_or_empty(file).split("\n"), 1)}
