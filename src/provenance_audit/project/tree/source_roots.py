"""The source folders that a project names to its build backend and its test runner."""

import os
import posixpath
import re
from collections.abc import Iterator
from pathlib import Path

from provenance_audit.project.root import PYPROJECT
from provenance_audit.project.tomlfile import TomlFile
from provenance_audit.project.tree.wheel import hatch_option, hatch_paths, poetry_packages
from provenance_audit.similar_names import normalise
from provenance_audit.textfiles import UnreadableText, read_text_or_empty

_ROOT_KEYS = (
    ("setuptools", "package-dir", ""),
    ("setuptools", "packages", "find", "where"),
    ("pdm", "build", "package-dir"),
    ("maturin", "python-source"),
    ("uv", "build-backend", "module-root"),
)
_IN_OTHER_FILES = {
    "setup.py": r"""package_dir['"]?\s*[=:]\s*\{\s*(?:''|"")\s*:\s*['"]([^'"]+)""",
    "setup.cfg": r"(?m)^package_dir\s*=\s*=[ \t]*(\S+)",
}


def read_pyproject(folder: Path) -> TomlFile:
    """Empty if it is absent or broken. The reader of declarations reports a broken one."""
    try:
        return TomlFile(PYPROJECT, read_text_or_empty(folder / PYPROJECT))
    except UnreadableText:
        return TomlFile(PYPROJECT, "")


def distribution_name(pyproject: TomlFile) -> str:
    """Normalised; "" if it gives none."""
    names = pyproject.strings("project", "name") or pyproject.strings("tool", "poetry", "name")
    return normalise(names[0]) if names else ""


def packaged_roots(root: Path, member: str, pyproject: TomlFile) -> list[str]:
    """The folders whose contents are installed as top-level modules."""
    named = list(_named_in_pyproject(pyproject))
    for name, pattern in _IN_OTHER_FILES.items():
        if "package_dir" in (text := read_text_or_empty(root / member / name)):
            named += re.findall(pattern, text)
    return existing_folders(root, member, named)


def pytest_roots(root: Path, member: str, pyproject: TomlFile) -> list[str]:
    named = pyproject.strings("tool", "pytest", "ini_options", "pythonpath")
    named += pyproject.strings("tool", "pytest", "pythonpath")
    for name in ("pytest.ini", "tox.ini", "setup.cfg"):
        if "pythonpath" in (text := read_text_or_empty(root / member / name)):
            named += re.findall(r"(?m)^pythonpath\s*=(.*(?:\n[ \t]+.*)*)", text)
    return existing_folders(root, member, [folder for entry in named for folder in entry.split()])


def existing_folders(root: Path, member: str, named: list[str]) -> list[str]:
    folders = (posixpath.normpath(posixpath.join(member, name.replace("\\", "/"))) for name in named)
    inside = (folder for folder in folders if not folder.startswith(("..", "/")))
    return ["" if folder == "." else folder for folder in inside if os.path.isdir(root / folder)]


def _named_in_pyproject(pyproject: TomlFile) -> Iterator[str]:
    for keys in _ROOT_KEYS:
        yield from pyproject.strings("tool", *keys)
    sources = hatch_option(pyproject, "sources")
    # As a table, it renames folders, and one that is renamed to nothing holds top-level modules.
    renamed = [folder for folder, name in sources.items() if name] if isinstance(sources, dict) else []
    yield from (folder for folder in hatch_paths(pyproject, "sources") if folder not in renamed)
    packages = hatch_paths(pyproject, "packages") + pyproject.strings(
        "tool", "scikit-build", "wheel", "packages"
    )
    for name, folder in pyproject.table("tool", "setuptools", "package-dir").items():
        if isinstance(folder, str) and posixpath.basename(folder) == name:
            packages.append(folder)
    yield from (posixpath.dirname(package.rstrip("/")) for package in packages)
    yield from (folder for folder, _ in poetry_packages(pyproject))
