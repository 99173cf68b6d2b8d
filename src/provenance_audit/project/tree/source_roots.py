"""The source folders that a project names to its build backend and its test runner."""

import os
import posixpath
import re
from collections.abc import Iterator
from pathlib import Path

from provenance_audit.project.root import PYPROJECT
from provenance_audit.project.tomlfile import TomlFile
from provenance_audit.similar_names import normalise
from provenance_audit.textfiles import UnreadableText, read_text_or_empty

_ROOT_KEYS = (
    ("setuptools", "package-dir", ""),
    ("setuptools", "packages", "find", "where"),
    ("hatch", "build", "sources"),
    ("hatch", "build", "targets", "wheel", "sources"),
    ("pdm", "build", "package-dir"),
    ("maturin", "python-source"),
    ("uv", "build-backend", "module-root"),
)
_SETUPTOOLS_MOVES = (("setuptools", "package-dir"), ("setuptools", "packages", "find", "where"))
_PACKAGE_KEYS = (
    ("hatch", "build", "packages"),
    ("hatch", "build", "targets", "wheel", "packages"),
    ("scikit-build", "wheel", "packages"),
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


def distributed_paths(pyproject: TomlFile) -> list[str]:
    """How the paths of its packages start, if the build configuration lists them one by one."""
    paths = [path for keys in _PACKAGE_KEYS for path in pyproject.strings("tool", *keys)]
    paths += (posixpath.join(folder, name) for folder, name in _poetry_packages(pyproject))
    setuptools = ("tool", "setuptools")
    if not any(pyproject.get("tool", *keys) for keys in _SETUPTOOLS_MOVES):
        names = pyproject.strings(*setuptools, "packages")
        names += pyproject.strings(*setuptools, "packages", "find", "include")
        names += pyproject.strings(*setuptools, "py-modules") if names else []
        paths += (name.partition(".")[0] for name in names)
    return [posixpath.normpath(path).partition("*")[0] for path in paths]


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
    packages = [package for keys in _PACKAGE_KEYS for package in pyproject.strings("tool", *keys)]
    for name, folder in pyproject.table("tool", "setuptools", "package-dir").items():
        if isinstance(folder, str) and posixpath.basename(folder) == name:
            packages.append(folder)
    yield from (posixpath.dirname(package.rstrip("/")) for package in packages)
    yield from (folder for folder, _ in _poetry_packages(pyproject))


def _poetry_packages(pyproject: TomlFile) -> Iterator[tuple[str, str]]:
    """The folder that each counts from, and its name or pattern."""
    packages = pyproject.get("tool", "poetry", "packages")
    for package in packages if isinstance(packages, list) else ():
        if isinstance(package, dict):
            yield str(package.get("from", "")), str(package.get("include", "*"))
