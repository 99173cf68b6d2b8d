"""Reads every declaration of a project, and says which of them hold for a file."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from provenance_audit.dependencies.declared.manifest import Declaration, Form, Gap, GroupNames, Kind, Manifest
from provenance_audit.dependencies.declared.readers.hatch import read_hatch
from provenance_audit.dependencies.declared.readers.ini import read_setup_cfg
from provenance_audit.dependencies.declared.readers.inline_script import read_inline_script
from provenance_audit.dependencies.declared.readers.pipfile import read_pipfile
from provenance_audit.dependencies.declared.readers.pixi import read_pixi
from provenance_audit.dependencies.declared.readers.pyproject import read_pyproject_file
from provenance_audit.dependencies.declared.readers.reading import Reading
from provenance_audit.dependencies.declared.readers.task_runners import (
    read_noxfile,
    read_tox_ini,
    read_tox_tables,
)
from provenance_audit.dependencies.declared.requirement_files import (
    RequirementFile,
    find_requirement_files,
    read_requirement_files,
)
from provenance_audit.facts import FileFacts
from provenance_audit.project import (
    Project,
    SourceFile,
    TomlFile,
    folders_above,
    inside_folder,
    is_test_folder,
    is_unshipped_folder,
    name_of,
    parent_of,
)

_TEST_SUITES = ("unit", "integration", "functional", "e2e")


class Scope(NamedTuple):
    """The manifests that hold for a file, nearest first."""

    own: tuple[Manifest, ...]
    # Those of the projects around it. They share its environment, so they serve its tests and tools.
    outer: tuple[Manifest, ...] = ()
    gathered: tuple[Manifest, ...] = ()  # the members that are installed with it, and serve them too

    @property
    def runtime_list(self) -> str:
        return next((manifest.runtime_list for manifest in self.own if manifest.runtime_list), "")

    def gap(self, is_shipped: bool) -> Gap | None:
        gaps = (gap for manifest in self.own for gap in manifest.gaps)
        return next((gap for gap in gaps if not is_shipped or gap.group.kind is not Kind.DEV), None)


class Declarations:
    def __init__(self, project: Project, dev_groups: Sequence[str], facts: Mapping[str, FileFacts]) -> None:
        self._project = project
        self._groups = GroupNames(dev_groups)
        self.members = {member: self._read_member(member) for member in project.member_roots or [""]}
        # Folders with code and a requirements file of their own, such as the services of a monorepo.
        self._folders: dict[str, Manifest] = {}
        self._read_requirement_files()
        self.scripts = dict(self._read_scripts(path for path, file in facts.items() if file.script_metadata))
        self.manifests = [*self.members.values(), *self._folders.values(), *self.scripts.values()]
        self._scopes: dict[str, Scope] = {}
        for manifest in self.manifests:
            manifest.declarations[:] = map(self._named_by_its_folder, manifest.declarations)
            longest = manifest.longest_list(Kind.RUNTIME)
            if (
                manifest.runtime_list
                and longest
                and longest.form is Form.LINES
                and manifest.length_of(longest)
            ):
                manifest.runtime_list = longest.path

    def scope_of(self, file: SourceFile) -> Scope:
        if file.path in self.scripts:
            return Scope((self.scripts[file.path],))
        folder = parent_of(file.path)
        if folder not in self._scopes:
            self._scopes[folder] = self._scope(file.path)
        return self._scopes[folder]

    def _scope(self, path: str) -> Scope:
        around = [self.members.get(folder) or self._folders.get(folder) for folder in folders_above(path)]
        manifests = tuple(manifest for manifest in around if manifest)
        for index, manifest in enumerate(manifests, 1):
            if manifest.folder in self.members and (manifest.runtime_list or manifest.gaps):
                return Scope(manifests[:index], manifests[index:], tuple(self._gathered_by(manifest)))
        return Scope(manifests)

    def _gathered_by(self, manifest: Manifest) -> list[Manifest]:
        """The members below it that are installed with it."""
        declared = {declaration.name for declaration in manifest.declarations}
        return [
            member
            for folder, member in self.members.items()
            if member is not manifest
            and manifest.folder in folders_above(folder)
            and not member.is_fixture
            and (manifest.is_workspace or member.name in declared)
        ]

    def _named_by_its_folder(self, declaration: Declaration) -> Declaration:
        folder = declaration.folder
        if not folder or not (name := (self.members.get(folder) or self._read_member(folder)).name):
            return declaration
        return declaration._replace(requirement=declaration.requirement._replace(name=name), guessed_names=())

    def _reading(self, manifest: Manifest) -> Reading:
        return Reading(self._project.root, self._groups, manifest)

    def _read_member(self, member: str) -> Manifest:
        reading = self._reading(Manifest(member, is_fixture=_is_fixture(member)))
        for name, read in _READERS:
            if reading.has(path := reading.path(name)):
                read(reading, path)
        return reading.manifest

    def _read_requirement_files(self) -> None:
        by_manifest: dict[Manifest, list[RequirementFile]] = defaultdict(list)
        for file in find_requirement_files(self._project.support_files):
            member = next(folder for folder in folders_above(file.path) if folder in self.members)
            manifest, in_dev_folder = self.members[member], False
            if len(file.folder) > len(member):
                if _is_fixture(file.folder[len(member) :]) and name_of(file.folder) not in _TEST_SUITES:
                    continue
                inside = inside_folder(self._project.files, file.folder, lambda source: source.path)
                if any(source.is_shipped for source in inside):
                    manifest = self._folders.setdefault(file.folder, Manifest(file.folder))
                else:
                    in_dev_folder = bool(inside) or any(
                        map(_is_dev_folder, file.folder[len(member) :].split("/"))
                    )
            by_manifest[manifest].append(file._replace(in_dev_folder=in_dev_folder))
        for manifest, files in by_manifest.items():
            read_requirement_files(self._reading(manifest), files)

    def _read_scripts(self, paths: Iterable[str]) -> Iterable[tuple[str, Manifest]]:
        for path in sorted(paths):
            reading = self._reading(Manifest(parent_of(path)))
            if read_inline_script(reading, path):
                yield path, reading.manifest


def _is_dev_folder(name: str) -> bool:
    return is_test_folder(name, inside_package=False) or is_unshipped_folder(
        name, inside_package=False, is_package=False
    )


def _is_fixture(folder: str) -> bool:
    """Test data, such as `tests/data/`, or a template."""
    return "{{" in folder or any(
        is_test_folder(name, inside_package=False) for name in folder.split("/")[:-1]
    )


def _read_setup_py(reading: Reading, path: str) -> None:
    from provenance_audit.dependencies.declared.readers.setup_py import read_setup_py

    read_setup_py(reading, path)


def _from_toml(read: Callable[[Reading, TomlFile], None]) -> Callable[[Reading, str], None]:
    def read_file(reading: Reading, path: str) -> None:
        if document := reading.toml(path):
            read(reading, document)

    return read_file


_READERS = (
    ("pyproject.toml", read_pyproject_file),
    ("setup.cfg", read_setup_cfg),
    ("setup.py", _read_setup_py),
    ("Pipfile", read_pipfile),
    ("pixi.toml", _from_toml(read_pixi)),
    ("hatch.toml", _from_toml(read_hatch)),
    ("tox.ini", read_tox_ini),
    ("setup.cfg", read_tox_ini),
    ("tox.toml", _from_toml(read_tox_tables)),
    ("noxfile.py", read_noxfile),
)
