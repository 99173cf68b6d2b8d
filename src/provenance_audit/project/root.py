"""Finds the project root, the repository that holds it, and its policy file."""

import os
from pathlib import Path

from provenance_audit.errors import AuditError
from provenance_audit.project.tomlfile import TomlFile
from provenance_audit.textfiles import UnreadableText, read_text_or_empty
from provenance_audit.version import TOOL_NAME

POLICY_FILE = f"{TOOL_NAME}.toml"
PYPROJECT = "pyproject.toml"


def find_root(start: Path) -> Path:
    """An absolute path, with links resolved."""
    if not os.path.exists(start):
        raise AuditError(f"{start}: no such file or folder")
    folder = (start if os.path.isdir(start) else start.parent).resolve()
    upward = [folder, *folder.parents]
    for candidate in upward:
        if find_policy_file(candidate):
            return candidate
    repository = find_repository(folder)
    if repository:
        upward = upward[upward.index(repository) :: -1]
    with_pyproject = (candidate for candidate in upward if os.path.isfile(candidate / PYPROJECT))
    return next(with_pyproject, repository or folder)


def find_repository(folder: Path) -> Path | None:
    # In a worktree or a submodule, `.git` is a file.
    return next((above for above in (folder, *folder.parents) if os.path.exists(above / ".git")), None)


def find_policy_file(folder: Path) -> Path | None:
    # A broken link counts, so that it ends in an error and not in a run with no rules.
    if os.path.lexists(folder / POLICY_FILE):
        return folder / POLICY_FILE
    text = read_text_or_empty(folder / PYPROJECT)
    if TOOL_NAME not in text:
        return None
    try:
        holds_policy = TOOL_NAME in TomlFile(PYPROJECT, text).table("tool")
    except UnreadableText:
        holds_policy = True
    return folder / PYPROJECT if holds_policy else None
