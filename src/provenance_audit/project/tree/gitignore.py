"""What git ignores, apart from the user's global file. Git is asked only which of those files it tracks."""

import os
import re
from pathlib import Path
from typing import NamedTuple

from provenance_audit.project.git import run_git
from provenance_audit.project.path_patterns import PathPatterns
from provenance_audit.project.paths import parent_of
from provenance_audit.textfiles import read_text_or_empty


class Gitignore(NamedTuple):
    patterns: PathPatterns
    # To make a path count from this file's folder: how much of it to cut, and what to put before it.
    cut: int
    lead: str


Gitignores = tuple[Gitignore, ...]  # those in force, nearest first


def read_gitignore(file: Path | str, cut: int = 0, lead: str = "") -> Gitignore:
    return Gitignore(PathPatterns(read_text_or_empty(file).split("\n")), cut, lead)


def ignores_above(root: Path, repository: Path | None) -> Gitignores:
    ignores = []
    for above in root.parents[: len(root.parts) - len((repository or root).parts)]:
        gitignore = read_gitignore(above / ".gitignore", lead=root.relative_to(above).as_posix() + "/")
        # Whoever audits a project that lies in an ignored folder means it. No real file has this name.
        if gitignore.patterns.deepest_decision(f"{gitignore.lead}\0"):
            return ()
        ignores.append(gitignore)
    if repository and re.search(r"(?m)^[^#\s]", read_text_or_empty(_exclude_file(repository))):
        lead = "".join(f"{part}/" for part in root.relative_to(repository).parts)
        own = read_gitignore(_exclude_file(repository), lead=lead)
        if not (lead and own.patterns.deepest_decision(f"{lead}\0")):
            ignores.append(own)
    return tuple(ignores)


def _exclude_file(repository: Path) -> Path:
    """In a worktree or a submodule `.git` names the real folder, and a worktree's names the shared one."""
    folder = repository / ".git"
    if pointer := read_text_or_empty(folder).removeprefix("gitdir:").strip():
        folder = repository / pointer
    return folder / read_text_or_empty(folder / "commondir").strip() / "info" / "exclude"


def is_ignored(path: str, is_folder: bool, ignores: Gitignores) -> bool:
    for patterns, cut, lead in ignores:
        decision = patterns.decision(lead + path[cut:], is_folder)
        if decision is not None:
            return decision
    return False


def tracked_paths(root: Path) -> frozenset[str]:
    """The files that git tracks, and their folders. Raises GitError if git cannot say."""
    tracked = set(os.fsdecode(run_git(root, "ls-files", "-z")).split("\0"))
    folders = tracked
    while folders := set(map(parent_of, folders)) - tracked:
        tracked |= folders
    return frozenset(tracked)
