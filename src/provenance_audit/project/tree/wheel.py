"""Which of a member's files its build configuration puts in the wheel."""

import posixpath
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from provenance_audit.project.path_patterns import PathPatterns
from provenance_audit.project.tomlfile import TomlFile

_SETUPTOOLS = ("tool", "setuptools")
_FIND = (*_SETUPTOOLS, "packages", "find")
_POETRY = ("tool", "poetry")
_UV = ("tool", "uv", "build-backend")


class Wheel(NamedTuple):
    """Paths count from the member's folder."""

    starts: tuple[str, ...]  # how the paths of its packages start, if they are listed one by one
    forced: tuple[str, ...]  # how the paths start that are added whatever else is said
    excluded: PathPatterns | None

    def leaves_out(self, path: str) -> bool:
        if path.startswith(self.forced):
            return False
        is_excluded = self.excluded and self.excluded.deepest_decision(path)
        return bool(is_excluded or (self.starts and not path.startswith(self.starts)))


def read_wheel(pyproject: TomlFile) -> Wheel:
    starts = tuple(map(_start, _listed(pyproject)))
    forced = [
        *_strings(hatch_option(pyproject, "force-include")),
        *_poetry_paths(pyproject, "include", "sdist"),
    ]
    excluded = list(_excluded(pyproject))
    return Wheel(
        starts, tuple(filter(None, map(_start, forced))), PathPatterns(excluded) if excluded else None
    )


def hatch_option(pyproject: TomlFile, key: str) -> Any:
    """The wheel's own value replaces the one for all targets."""
    own = pyproject.get("tool", "hatch", "build", "targets", "wheel", key)
    return pyproject.get("tool", "hatch", "build", key) if own is None else own


def hatch_paths(pyproject: TomlFile, key: str) -> list[str]:
    return [path.strip("/") for path in _strings(hatch_option(pyproject, key))]


def poetry_packages(pyproject: TomlFile) -> Iterator[tuple[str, str]]:
    """The folder that each counts from, and its name or pattern."""
    for package in _poetry_entries(pyproject, "packages", "wheel"):
        yield str(package.get("from", "")), str(package.get("include", "*"))


def build_scripts(pyproject: TomlFile) -> Iterator[str]:
    """How the paths start of the code that runs only to build it."""
    named = pyproject.strings("build-system", "backend-path")
    named = [f"{folder}/" for folder in named if _start(folder) not in ("", "src")]
    named += pyproject.strings(*_POETRY, "build") + pyproject.strings(*_POETRY, "build", "script")
    named += pyproject.strings("tool", "pdm", "build", "custom-hook")
    for table in (("build",), ("build", "targets", "wheel"), ("build", "targets", "sdist"), ("metadata",)):
        named += pyproject.strings("tool", "hatch", *table, "hooks", "custom", "path")
    return (_start(path) + "/" * path.endswith("/") for path in named if _start(path))


def _listed(pyproject: TomlFile) -> Iterator[str]:
    only = hatch_paths(pyproject, "only-include") or hatch_paths(pyproject, "packages")
    # A pattern of Hatch's with no slash but at its end matches at any depth, though it means the top.
    yield from only or hatch_paths(pyproject, "include")
    yield from pyproject.strings("tool", "scikit-build", "wheel", "packages")
    yield from pyproject.strings("tool", "pdm", "build", "includes")
    yield from (posixpath.join(folder, name) for folder, name in poetry_packages(pyproject))
    for name in pyproject.strings("tool", "flit", "module", "name"):
        yield from (posixpath.join(root, name.replace(".", "/")) for root in ("", "src"))
    for root in pyproject.strings(*_UV, "module-root") or ["src"]:
        yield from (
            posixpath.join(root, name.replace(".", "/")) for name in pyproject.strings(*_UV, "module-name")
        )
    if not pyproject.get(*_SETUPTOOLS, "package-dir") and pyproject.get(*_FIND, "where") in (
        None,
        ["."],
        [""],
    ):
        names = pyproject.strings(*_SETUPTOOLS, "packages") + pyproject.strings(*_FIND, "include")
        names += pyproject.strings(*_SETUPTOOLS, "py-modules") if names else []
        yield from (name.partition(".")[0] for name in names)


def _excluded(pyproject: TomlFile) -> Iterator[str]:
    """In gitignore syntax."""
    yield from _strings(hatch_option(pyproject, "exclude"))
    yield from pyproject.strings(*_UV, "wheel-exclude")
    globs = pyproject.strings(*_POETRY, "exclude") + pyproject.strings("tool", "pdm", "build", "excludes")
    yield from (f"/{glob.removeprefix('./').lstrip('/')}" for glob in globs)
    for root in pyproject.strings(*_FIND, "where") or [""]:
        for name in pyproject.strings(*_FIND, "exclude"):
            # `shop.tools.*` leaves out the packages below, and not the modules of `shop.tools` itself.
            folder = re.sub(r"^\*/", "**/", name.replace(".", "/"))
            yield f"/{posixpath.join(_start(root), folder)}/"


def _poetry_entries(pyproject: TomlFile, key: str, default_format: str) -> Iterator[dict[str, Any]]:
    entries = pyproject.get(*_POETRY, key)
    for entry in entries if isinstance(entries, list) else ():
        if isinstance(entry, dict) and "wheel" in str(entry.get("format", default_format)):
            yield entry


def _poetry_paths(pyproject: TomlFile, key: str, default_format: str) -> list[str]:
    return [str(entry.get("path", "")) for entry in _poetry_entries(pyproject, key, default_format)]


def _strings(value: object) -> list[str]:
    """A list's items, or a table's keys."""
    return [item for item in value if isinstance(item, str)] if isinstance(value, list | dict) else []


def _start(pattern: str) -> str:
    path = posixpath.normpath(pattern.replace("\\", "/").strip("/") or ".")
    return "" if path == "." else re.split(r"[*?\[]", path)[0]
