"""Lists the project's files, leaving out environments and what is ignored or excluded."""

import os
import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from provenance_audit.project.git import GitError
from provenance_audit.project.path_patterns import PathPatterns
from provenance_audit.project.root import find_repository
from provenance_audit.project.structure import Unreadable
from provenance_audit.project.tree.gitignore import (
    Gitignores,
    ignores_above,
    is_ignored,
    read_gitignore,
    tracked_paths,
)
from provenance_audit.textfiles import is_file_or_broken_link, os_cause

_NEVER_SOURCE = frozenset(
    {
        *(".git", ".hg", ".svn", ".jj", ".tox", ".nox", ".eggs", ".pixi", ".ipynb_checkpoints"),
        *(".mypy_cache", ".pytest_cache", ".ruff_cache", "__pycache__", "__pypackages__", "__MACOSX"),
        *("node_modules", "site-packages", "dist-packages"),
    }
)
# What setuptools copies into build/.
_BUILD_COPY = re.compile(r"(?:^|/)build/(?:lib|(?:lib|bdist|temp)\.[^/]+|scripts-3[^/]+)$")
# Code that is not audited, though it imports libraries or becomes a module.
OTHER_CODE_SUFFIXES = (".pyi", ".pyx", ".pxd", ".pxi", ".pyw", ".wsgi", ".tac", ".qmd", ".Rmd")
# Files that may declare dependencies, configure a tool or run a command.
_SUPPORT_SUFFIXES = frozenset(
    {
        *("txt", "in", "pip", "toml", "cfg", "ini", "yml", "yaml", "conf", "env", "lock"),
        *("sh", "bash", "bat", "cmd", "ps1", "service", "mk", "dockerfile", "Dockerfile"),
        *(suffix[1:] for suffix in OTHER_CODE_SUFFIXES),
    }
)
_READ_SUFFIXES = _SUPPORT_SUFFIXES | {"py", "ipynb"}
_SUPPORT_NAMES = (
    *("Pipfile", "Procfile", "Dockerfile", "Containerfile", "Makefile", "GNUmakefile", "makefile"),
    *("justfile", "Justfile", "crontab", ".env", "package.json"),
)
_PYTHON_SHEBANG = re.compile(rb"(?:\xef\xbb\xbf)?#![^\r\n]*?\b(?:python|pypy|uv run|pipx run)")
_JUNCTION = 0xA0000003  # IO_REPARSE_TAG_MOUNT_POINT
_LEFT_OUT_ENTRIES = 5000  # an ignored folder may hold a million files of data


@dataclass(slots=True)
class Listing:
    """Paths are relative to the root, with `/`."""

    sources: list[str] = field(default_factory=list)
    support: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)  # ignored or excluded folders and sources
    packages: set[str] = field(default_factory=set)  # folders with an `__init__.py`
    unreadable: list[Unreadable] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def list_files(
    root: Path, exclude: Collection[str], environments: Iterable[Path], ignored: Iterable[str] = ()
) -> Listing:
    return _Walker(root, exclude, environments, ignored).walk()


def may_be_read(name: str) -> bool:
    """By its name, a file may be a source, a script or a support file. Any other is data."""
    stem, _, suffix = name.rpartition(".")
    return not stem or suffix in _READ_SUFFIXES or name.startswith(_SUPPORT_NAMES)


def left_out_sources(root: Path, left_out: Iterable[str]) -> Iterator[str]:
    """Absolute paths, without environments and the copies that a build leaves."""
    for start in left_out:
        name = start.rpartition("/")[2]
        if name.endswith(".py"):
            yield os.path.join(root, start)
        elif name not in ("build", "dist") and not name.startswith("."):
            entries = 0
            for folder, folders, files in os.walk(root / start):
                entries += len(folders) + len(files)
                if entries > _LEFT_OUT_ENTRIES or _is_environment({*folders, *files}):
                    folders.clear()
                else:
                    folders[:] = sorted(set(folders) - _NEVER_SOURCE)
                    yield from (os.path.join(folder, file) for file in files if file.endswith(".py"))


class _Walker:
    def __init__(
        self, root: Path, exclude: Collection[str], environments: Iterable[Path], ignored: Iterable[str]
    ) -> None:
        self._ignored = frozenset(ignored)
        self._root = root
        self._repository = find_repository(root)
        self._exclude = PathPatterns(exclude) if exclude else None
        self._environments = {str(path) for path in environments}
        self._followed: list[Path] = [root.resolve()]
        self._listing = Listing()

    def walk(self) -> Listing:
        pending = [("", ignores_above(self._root, self._repository), False)]
        while pending:
            pending += self._visit(*pending.pop())
        for paths in (self._listing.sources, self._listing.support, self._listing.left_out):
            paths.sort()
        self._listing.unreadable.sort()
        return self._listing

    def _visit(self, prefix: str, ignores: Gitignores, ignored: bool) -> list[tuple[str, Gitignores, bool]]:
        """Lists one folder and returns its subfolders. An `ignored` one is entered for its tracked files."""
        try:
            with os.scandir(f"{self._root}{os.sep}{prefix}".replace("/", os.sep)) as scan:
                entries = {entry.name: entry for entry in scan}
        except OSError as error:
            self._cannot_read(prefix[:-1] or ".", f"the folder cannot be read: {os_cause(error)}")
            return []
        if _is_environment(entries):
            if prefix and "__init__.py" not in entries:
                return []
            entries = {name: entries[name] for name in entries.keys() - {"bin", "Scripts", "lib", "lib64"}}
        if "__init__.py" in entries:
            self._listing.packages.add(prefix[:-1])
        if ".gitignore" in entries:
            ignores = (read_gitignore(entries[".gitignore"].path, cut=len(prefix)), *ignores)
        filtered = bool(ignored or ignores or self._exclude or self._ignored)
        folders = []
        for name, entry in entries.items():
            path = prefix + name
            if entry.is_dir(follow_symlinks=False) or (entry.is_symlink() and os.path.isdir(entry)):
                if path in self._ignored or self._may_hold_source(entry, path):
                    folders.append(path)
                continue
            stem, _, suffix = name.rpartition(".")
            is_source = suffix in ("py", "ipynb") and stem and not name.startswith((".#", "._"))
            if not is_source and ((suffix in ("py", "ipynb") and stem) or not may_be_read(name)):
                continue
            if filtered and self._is_left_out(path, False, ignores, ignored):
                if is_source:
                    self._listing.left_out.append(path)
            elif is_source:
                self._add_source(entry, path)
            elif is_file_or_broken_link(entry.path) if entry.is_symlink() else entry.is_file():
                self._add_other(entry, path)
        below = []
        for path in sorted(folders, reverse=True):
            if filtered and self._is_left_out(path, True, ignores, ignored):
                self._listing.left_out.append(path)
            else:
                below.append((path + "/", ignores, ignored or is_ignored(path, True, ignores)))
        return below

    def _may_hold_source(self, entry: os.DirEntry[str], path: str) -> bool:
        name = entry.name
        if (
            name in _NEVER_SOURCE
            or name.endswith((".egg-info", ".dist-info"))
            or entry.path in self._environments
        ):
            return False
        if "build/" in path and _BUILD_COPY.search(path):
            return path.rpartition("/")[0] in self._listing.packages
        return not _is_link(entry) or self._follow(Path(os.path.realpath(entry)))

    def _follow(self, target: Path) -> bool:
        """A linked folder counts once, and only if it is Python code that the walk would not reach."""
        if any(target.is_relative_to(seen) or seen.is_relative_to(target) for seen in self._followed):
            return False
        if not any(target.glob("*.py")):
            return False
        self._followed.append(target)
        return True

    def _add_source(self, entry: os.DirEntry[str], path: str) -> None:
        if entry.is_file(follow_symlinks=False) or os.path.isfile(entry):
            self._listing.sources.append(path)
        elif os.path.exists(entry):
            self._cannot_read(path, "it is not a regular file")
        else:
            self._cannot_read(path, "it is a link that leads to no file")

    def _add_other(self, entry: os.DirEntry[str], path: str) -> None:
        if "." in entry.name or entry.name.startswith(_SUPPORT_NAMES):
            self._listing.support.append(path)
            return
        try:
            with open(entry, "rb", buffering=0) as file:
                start = file.read(200)
        except OSError:
            return  # nothing suggests that it is Python
        if _PYTHON_SHEBANG.match(start):
            self._listing.sources.append(path)
        elif start.startswith(b"#!"):
            self._listing.support.append(path)

    def _cannot_read(self, path: str, cause: str) -> None:
        self._listing.unreadable.append(Unreadable(path, cause))

    def _is_left_out(self, path: str, is_folder: bool, ignores: Gitignores, ignored: bool) -> bool:
        if path in self._ignored or (self._exclude and self._exclude.decision(path, is_folder)):
            return True
        return (ignored or is_ignored(path, is_folder, ignores)) and path not in self._tracked

    @cached_property
    def _tracked(self) -> frozenset[str]:
        try:
            return tracked_paths(self._root) if self._repository else frozenset()
        except GitError as error:
            cause = str(error).partition("\n")[0]
            self._listing.warnings.append(
                f"what .gitignore matches is left out even if tracked, since {cause}"
            )
            return frozenset()


def _is_environment(names: Collection[str]) -> bool:
    return "pyvenv.cfg" in names or "conda-meta" in names


def _is_link(entry: os.DirEntry[str]) -> bool:
    # A junction on Windows can close a loop too.
    return entry.is_symlink() or bool(
        os.name == "nt" and getattr(entry.stat(follow_symlinks=False), "st_reparse_tag", 0) == _JUNCTION
    )
