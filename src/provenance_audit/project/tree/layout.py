"""Works out which folder each module's name counts from, and which workspace member holds it."""

import re
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from provenance_audit.project.paths import inside_folder, joined, name_of, parent_of
from provenance_audit.project.root import PYPROJECT
from provenance_audit.project.tree.build_files import add_build_files
from provenance_audit.project.tree.roles import TEST_FOLDERS
from provenance_audit.project.tree.source_roots import (
    distribution_name,
    packaged_roots,
    pytest_roots,
    read_pyproject,
)
from provenance_audit.project.tree.walk import Listing
from provenance_audit.project.tree.wheel import Wheel, build_scripts, read_wheel
from provenance_audit.similar_names import normalise
from provenance_audit.textfiles import read_text_or_empty

_PROJECT_FILES = (PYPROJECT, "setup.py", "setup.cfg", "Pipfile")
# What stands in a folder from which an application is started.
_APPLICATION_FILES = ("requirements.txt", "Dockerfile", "Procfile")
_CONTAINER_NAMES = frozenset({"src", "lib", "python", "source", "backend", "packages"})
_FILES_TO_SAMPLE = 20


class _Rooting(NamedTuple):
    import_root: str
    in_package: bool


class Layout:
    def __init__(self, root: Path, listing: Listing, given_roots: Iterable[str]) -> None:
        self._root = root
        self._sources = listing.sources
        self._files = {*listing.sources, *listing.support}
        self.packages = listing.packages
        self._holds_package = {parent_of(package) for package in listing.packages if package}
        self.names: dict[str, str] = {}  # of each member's distribution, normalised; "" if it has none
        self.member_roots: dict[str, list[str]] = {}
        self.packaged: dict[str, list[str]] = {}  # those of a member's roots that hold its distribution
        self._wheels: dict[str, Wheel] = {}
        self._build_scripts: tuple[str, ...] = ()
        for member in sorted({"", *map(parent_of, filter(self._marks_member, self._files))}):
            self._add_member(member)
        for folder in given_roots:
            self.member_roots[self.member_of(folder)].append(folder)
        self._known_roots = {folder for roots in self.member_roots.values() for folder in roots}
        self._rootings: dict[str, _Rooting] = {}

    def member_of(self, folder: str) -> str:
        while folder not in self.member_roots:
            folder = parent_of(folder)
        return folder

    def import_root(self, folder: str) -> str:
        return self._rooting(folder).import_root

    def in_package(self, folder: str) -> bool:
        """The folder is a regular package, or lies in one."""
        return self._rooting(folder).in_package

    def is_left_out_of_wheel(self, path: str, member: str) -> bool:
        wheel = self._wheels.get(member)
        return path.startswith(self._build_scripts) or bool(
            wheel and wheel.leaves_out(path[len(member) :].lstrip("/"))
        )

    def _rooting(self, folder: str) -> _Rooting:
        if folder not in self._rootings:
            if folder in self._known_roots and (not folder or not self._is_subpackage(folder)):
                self._rootings[folder] = _Rooting(folder, in_package=False)
            else:
                import_root, in_package = self._rooting(parent_of(folder))
                if not in_package and self._starts_imports(folder, import_root):
                    self._rootings[folder] = _Rooting(folder, in_package=False)
                else:
                    self._rootings[folder] = _Rooting(import_root, in_package or folder in self.packages)
        return self._rootings[folder]

    def _is_subpackage(self, folder: str) -> bool:
        """A package keeps its name, even when it is on the test runner's path."""
        if folder in self.member_roots or folder in self.packaged[self.member_of(folder)]:
            return False
        return folder in self.packages

    def _marks_member(self, path: str) -> bool:
        if not path.endswith(_PROJECT_FILES) or name_of(path) not in _PROJECT_FILES or "/" not in path:
            return False
        if name_of(path) == "setup.py" and parent_of(path) in self.packages:
            return False
        text = read_text_or_empty(self._root / path)
        # Some of these files only configure a linter.
        signs = (
            r"(?m)^\[(project|tool\.poetry|tool\.flit|metadata|options|packages)\b|\b(setuptools|distutils)\b"
        )
        return re.search(signs, text) is not None

    def _add_member(self, member: str) -> None:
        pyproject = read_pyproject(self._root / member)
        add_build_files(pyproject, self._root / member)
        self.names[member] = distribution_name(pyproject)
        packaged = [folder for folder in packaged_roots(self._root, member, pyproject) if folder != member]
        src = joined(member, "src")
        if not packaged and self._is_src_layout(src):
            packaged = [src]
        self.packaged[member] = packaged
        if "build-system" in pyproject.data or joined(member, "setup.py") in self._files:
            wheel = read_wheel(pyproject)
            # Beside a flat package, src/ may hold C code and the scripts that generate it.
            roots = [
                f"{folder[len(member) :].lstrip('/')}/"
                for folder in packaged
                if folder in self._holds_package
            ]
            listed, own_package = wheel.starts or roots, self.names[member].replace("-", "_") + "/"
            self._wheels[member] = wheel._replace(starts=(*listed, own_package) if listed else ())
            self._build_scripts += tuple(joined(member, start) for start in build_scripts(pyproject))
        self.member_roots[member] = [*packaged, member, *pytest_roots(self._root, member, pyproject)]

    def _is_src_layout(self, src: str) -> bool:
        if src in self.packages:
            return self._imports_count_from(src)
        return bool(self._sources_in(src))

    def _starts_imports(self, folder: str, outer_root: str) -> bool:
        """Tells `backend/shop/`, which is `shop`, from the namespace package `acme/billing/`."""
        name = name_of(folder)
        if folder in self.packages:
            return False
        if not name.isidentifier() or f"{folder}/manage.py" in self._files:
            return True
        member = self.member_of(folder)
        if outer_root in self.packaged[member]:
            return False
        if folder not in self._holds_package:
            is_application = any(f"{folder}/{file}" in self._files for file in _APPLICATION_FILES)
            return (is_application or name == "src") and self._imports_count_from(folder)
        if f"{self.names[member]}-".startswith(f"{normalise(name)}-") and name not in _CONTAINER_NAMES:
            return False
        return name in TEST_FOLDERS or self._imports_count_from(folder, default=name in _CONTAINER_NAMES)

    def _imports_count_from(self, folder: str, default: bool = False) -> bool:
        """Whether the code in a folder imports its neighbours by their own names, or through the folder's."""
        sources = self._sources_in(folder)
        inner = {path[len(folder) + 1 :].partition("/")[0].removesuffix(".py") for path in sources}
        imported: set[str] = set()
        for path in sources[:: max(1, len(sources) // _FILES_TO_SAMPLE)]:
            text = read_text_or_empty(self._root / path)
            # `acme/redis/` wraps the library of that name if it says `import redis` and no more.
            own_name = path[len(folder) + 1 :].partition("/")[0].removesuffix(".py")
            for name, dot in re.findall(r"(?m)^[ \t]*(?:from|import) +(\w+)(\.?)", text):
                if dot or name != own_name:
                    imported.add(name)
        if imported & ({name_of(folder), *folder.split("/")} - inner):
            return False
        return default or bool(imported & inner - sys.stdlib_module_names)

    def _sources_in(self, folder: str) -> Sequence[str]:
        return inside_folder(self._sources, folder, str)
