"""Finds and reads a project's lock files, those that count most first."""

import json
import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from provenance_audit.dependencies.declared.manifest import Kind, Manifest
from provenance_audit.dependencies.declared.readers.pip_requirements import includes
from provenance_audit.dependencies.locked.lock import BadLock, Lock, UnknownLockVersion, edge
from provenance_audit.dependencies.locked.readers.requirements import read_pinned_requirements
from provenance_audit.project import Project, TomlFile, find_repository, name_of, parent_of
from provenance_audit.textfiles import UnreadableText, read_text, read_text_or_empty

# Of several in one folder, the first is read. The tool's own comes before what may be its export.
_LOCK_NAMES = (r"uv\.lock", r"poetry\.lock", r"pdm\.lock", r"Pipfile\.lock", r"pylock\.toml")
_NAMED_PYLOCK = re.compile(r"pylock\.[^.]+\.toml")
_LOOSE_PINS = re.compile(r"requirements[\w.-]*\.lock|constraints\.txt")
_FOR_DEVELOPMENT = re.compile(r"dev|test|doc|lint|\bci\b|example|bench")


class Unread(NamedTuple):
    """A lock file that could not be read."""

    path: str
    line: int | None
    cause: str
    is_damaged: bool  # else it is of a newer format

    def __str__(self) -> str:
        return f"{self.path}{f':{self.line}' if self.line else ''}: {self.cause}"


def find_locks(project: Project, manifests: Sequence[Manifest]) -> Iterator[Lock | Unread]:
    beside: dict[str, list[str]] = {manifest.folder: [] for manifest in manifests}
    for path in project.support_files:
        if "lock" in path or path.endswith("constraints.txt"):
            beside.get(parent_of(path), []).append(path)
    for folder in sorted(beside, key=lambda folder: (bool(folder), folder)):
        paths = beside[folder]
        main = [path for name in _LOCK_NAMES for path in paths if re.fullmatch(name, name_of(path))]
        for path in main[:1] + [path for path in paths if _NAMED_PYLOCK.fullmatch(name_of(path))]:
            yield _read_lock(project.root, path)
        if not folder and not main:
            yield from _workspace_lock(project.root, manifests[0])
        listed = [path for manifest in manifests if manifest.folder == folder for path in _listed(manifest)]
        loose = [path for path in paths if _LOOSE_PINS.fullmatch(name_of(path))]
        yield from _read_requirements(project.root, [*listed, *loose])


def _listed(manifest: Manifest) -> list[str]:
    """Its requirements files, those for run time first."""
    for_runtime = {d.span.path for d in manifest.declarations if d.group.kind is Kind.RUNTIME}
    paths = [path for path in manifest.files if path.endswith((".txt", ".pip"))]
    return sorted(
        paths, key=lambda path: (path not in for_runtime, is_for_development(path), len(path), path)
    )


def is_for_development(path: str) -> bool:
    return _FOR_DEVELOPMENT.search(path) is not None


def _read_requirements(root: Path, paths: list[str]) -> Iterator[Lock | Unread]:
    pending = {path: "constraint" in path for path in paths}
    queue = list(pending)
    for path in queue:  # grows while it is read
        text = read_text_or_empty(root / path)
        source = path.removesuffix(".txt") + ".in"
        for included, only_limits in (
            *includes(path, text),
            *includes(path, read_text_or_empty(root / source)),
        ):
            if included not in pending and included.endswith((".txt", ".lock")):
                pending[included] = only_limits or pending[path]
                queue.append(included)
        try:
            yield read_pinned_requirements(path, text, only_limits=pending[path])
        except BadLock as error:
            yield Unread(path, None, str(error), is_damaged=True)


def _workspace_lock(root: Path, manifest: Manifest) -> Iterator[Lock | Unread]:
    """A member of a uv workspace that is audited alone has its lock in a folder above."""
    repository = find_repository(root) or root
    for depth in range(1, len(root.parts) - len(repository.parts) + 1) if manifest.name else ():
        if os.path.isfile(root / (path := "../" * depth + "uv.lock")):
            lock = _read_lock(root, path)
            if isinstance(lock, Unread):
                yield lock._replace(is_damaged=False)  # it is not this project's to answer for
            elif any(pin.name == manifest.name and pin.is_direct for pin in lock.pins):
                declared = [edge(d.name, d.requirement.extras) for d in manifest.declarations]
                yield lock._replace(roots=(edge(manifest.name), *declared))
            return


def _read_lock(root: Path, path: str) -> Lock | Unread:
    text = ""
    try:
        text = read_text(root / path)
        return _parsed(path, text)
    except UnknownLockVersion as error:
        return Unread(path, None, f"the lock file was not read: {error}", is_damaged=False)
    except UnreadableText as error:
        line, cause = error.line, error.cause
    except json.JSONDecodeError as error:
        line, cause = error.lineno, f"invalid JSON: {error.msg}"
    except (ValueError, RecursionError) as error:
        line, cause = None, str(error)
    if re.search(r"(?m)^<{7}", text):
        cause = "it holds a merge conflict"
    return Unread(path, line, f"the lock file is damaged: {cause}", is_damaged=True)


def _parsed(path: str, text: str) -> Lock:
    from provenance_audit.dependencies.locked.readers import pdm, pipenv, poetry, pylock, uv

    if name_of(path) == "Pipfile.lock":
        return pipenv.read_pipfile_lock(path, json.loads(text))
    readers = {
        "uv.lock": uv.read_uv_lock,
        "poetry.lock": poetry.read_poetry_lock,
        "pdm.lock": pdm.read_pdm_lock,
    }
    return readers.get(name_of(path), pylock.read_pylock)(path, TomlFile(path, text).data)
