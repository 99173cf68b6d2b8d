"""What a project asks to have installed, and what of it no index is to be asked for."""

import os
from collections.abc import Iterator, Sequence
from contextlib import suppress

from provenance_audit.dependencies.declared.declarations import Declarations
from provenance_audit.dependencies.declared.manifest import Declaration, Kind, Manifest
from provenance_audit.dependencies.locked.lock import is_private
from provenance_audit.dependencies.locked.versions import TASK_RUNNER_FILES, Locked
from provenance_audit.dependencies.markers import marker_holds
from provenance_audit.dependencies.name_guessing import is_known
from provenance_audit.dependencies.requirement import Requirement
from provenance_audit.facts import FileFacts
from provenance_audit.project import Project, TomlFile, name_of, parent_of, read_pyproject
from provenance_audit.similar_names import normalise


class Wanted:
    def __init__(self, project: Project, dev_groups: Sequence[str]) -> None:
        self._project = project
        scripts = {path: FileFacts(path, script_metadata=True) for path in _scripts(project)}
        declarations = Declarations(project, dev_groups, scripts)
        self.manifests = [manifest for manifest in declarations.manifests if not manifest.is_fixture]
        self.locked = Locked(project, self.manifests)
        self.own = {manifest.name for manifest in self.manifests}
        self.direct: set[str] = set()  # from a path, a URL or a repository
        self.private: set[str] = set()  # from an index that the project's files name
        self.unlocked: set[str] = set()  # extras and tools that the lock leaves out
        # Those that must resolve together, the project's own run time first.
        self.groups: list[list[Requirement]] = []
        for manifest in self.manifests:
            self._add(manifest)
        for name, (pin, _) in self.locked.chosen.items():
            self.direct |= {name} if pin.is_direct else set()
            self.private |= {name} if pin.is_private else set()

    @property
    def says_nothing(self) -> bool:
        return not self.locked.chosen and not any(m.runtime_list or m.declarations for m in self.manifests)

    def _add(self, manifest: Manifest) -> None:
        pyproject = read_pyproject(self._project.root / manifest.folder)
        for name, source in pyproject.table("tool", "uv", "sources").items():
            tables = [
                each for each in (source if isinstance(source, list) else [source]) if isinstance(each, dict)
            ]
            (self.private if all("index" in table for table in tables) else self.direct).add(normalise(name))
        has_private_index = _replaces_public_index(pyproject)
        private_files = {lock.path for lock in self.locked.locks if lock.is_private}
        is_locked = self._is_locked(manifest)
        groups: dict[str, list[Requirement]] = {}
        for declaration in sorted(
            manifest.declarations, key=lambda declaration: declaration.group.kind.value
        ):
            required = declaration.requirement
            if required.is_direct:
                self.direct.add(required.name)
            elif (has_private_index and not is_locked) or declaration.span.path in private_files:
                self.private.add(required.name)
            if not self._is_installed(declaration):
                continue
            # An install from the lock would not have it either. But a dependency may have just been added.
            if (
                is_locked
                and required.name not in self.locked.names
                and declaration.group.kind is not Kind.RUNTIME
            ):
                self.unlocked.add(required.name)
            else:
                groups.setdefault(declaration.group.name, []).append(required)
        self.groups += groups.values()

    def _is_locked(self, manifest: Manifest) -> bool:
        """A lock covers it, or a file in pip's format that declares nothing and pins all of its run time."""
        declaring = {declaration.span.path for declaration in manifest.declarations}
        runtime = {
            d.name for d in manifest.declarations if d.group.kind is Kind.RUNTIME and not d.requirement.marker
        }
        for lock in self.locked.locks:
            names = {pin.name for pin in lock.pins}
            if lock.is_complete and (parent_of(lock.path) == manifest.folder or manifest.name in names):
                return True
            if runtime and runtime <= names and lock.path not in declaring and not lock.only_limits:
                return True
        return False

    def _is_installed(self, declaration: Declaration) -> bool:
        return (
            declaration.group.kind is not Kind.BUILD
            and name_of(declaration.span.path) not in TASK_RUNNER_FILES
            # Any other of conda's names may be something else on PyPI.
            and (not declaration.maybe_not_python or is_known(declaration.name))
            and marker_holds(declaration.requirement.marker, self._project.environment.python_version)
        )


def _replaces_public_index(pyproject: TomlFile) -> bool:
    def tables(*keys: str) -> list[dict[str, object]]:
        found = pyproject.get("tool", *keys)
        return [each for each in found if isinstance(each, dict)] if isinstance(found, list) else []

    indexes = [index for index in tables("uv", "index") if index.get("default")]
    indexes += [
        index for index in tables("poetry", "source") if index.get("priority", "primary") == "primary"
    ]
    indexes += [index for index in tables("pdm", "source") if index.get("name") == "pypi"]
    addresses = [
        *pyproject.strings("tool", "uv", "index-url"),
        *(str(each.get("url", "")) for each in indexes),
    ]
    return any(map(is_private, addresses))


def _scripts(project: Project) -> Iterator[str]:
    """The files outside packages that may have a PEP 723 block. Tracing, which knows, comes later."""
    packages = {parent_of(file.path) for file in project.files if file.path.endswith("/__init__.py")}
    for file in project.files:
        if parent_of(file.path) not in packages:
            with suppress(OSError), open(os.path.join(project.root, file.path), "rb") as source:
                if b"# /// script" in source.read(100_000):
                    yield file.path
