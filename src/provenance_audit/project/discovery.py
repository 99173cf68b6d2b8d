"""From a root to the project: its files, their module names and their roles."""

import os
import unicodedata
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from provenance_audit.errors import AuditError
from provenance_audit.project.path_patterns import PathPatterns
from provenance_audit.project.paths import folders_above, inside_folder, joined, name_of, parent_of
from provenance_audit.project.root import POLICY_FILE, PYPROJECT
from provenance_audit.project.settings.loading import Settings
from provenance_audit.project.structure import Environment, Project, SourceFile
from provenance_audit.project.tree import roles
from provenance_audit.project.tree.layout import Layout
from provenance_audit.project.tree.source_roots import existing_folders
from provenance_audit.project.tree.walk import Listing, list_files
from provenance_audit.similar_names import normalise
from provenance_audit.textfiles import real_location


def discover(
    root: Path,
    settings: Settings,
    environment: Environment,
    named: Sequence[Path] = (),
    ignored: Sequence[str] = (),
) -> Project:
    """`named`, the paths on the command line, get a warning if nothing of them is audited.

    `ignored` are more paths from the root to leave out, in a copy that git does not know.
    """
    root = root.resolve()
    listing = list_files(root, settings.exclude, environment.site_packages, ignored)
    if not listing.sources and not listing.unreadable:
        left_out = " that is not excluded or ignored" if listing.left_out else ""
        raise AuditError(f"{root}: there is no Python file{left_out} in the project")
    given_roots = existing_folders(root, "", [*settings.source_roots, *_editable_roots(root, environment)])
    layout = Layout(root, listing, given_roots)
    classifier = _Classifier(root, layout, listing, settings)
    files = tuple(map(classifier.describe, listing.sources))
    return Project(
        root=root,
        files=files,
        import_roots=_shared_roots(layout, files, given_roots),
        environment=environment,
        member_roots={member: tuple(dict.fromkeys(roots)) for member, roots in layout.member_roots.items()},
        support_files=tuple(listing.support),
        left_out=tuple(listing.left_out),
        unreadable=tuple(listing.unreadable),
        types=settings.types,
        warnings=(*listing.warnings, *_unaudited(root, named, listing), *_unread_policies(settings, listing)),
    )


class _Role(NamedTuple):
    is_test: bool
    is_shipped: bool


class _Folder(NamedTuple):
    import_root: str
    prefix: str  # of its modules' names
    member: str
    in_package: bool
    role: _Role


class _Classifier:
    def __init__(self, root: Path, layout: Layout, listing: Listing, settings: Settings) -> None:
        self._layout = layout
        self._overrides = PathPatterns(settings.not_shipped) if settings.not_shipped else None
        self._roles = {"": _Role(is_test=False, is_shipped=True)}
        self._folders: dict[str, _Folder] = {}
        self._sources = listing.sources
        # The root can itself be a package, when a bare folder is audited.
        is_bare = not any(
            os.path.exists(root / name) for name in (PYPROJECT, "setup.py", "manage.py", ".git")
        )
        self._root_package = (
            root.name if "" in layout.packages and is_bare and root.name.isidentifier() else ""
        )

    def describe(self, path: str) -> SourceFile:
        folder, _, name = path.rpartition("/")
        import_root, prefix, member, in_package, role = self._folders.get(folder) or self._folder(folder)
        is_test = role.is_test or roles.is_test_file(name)
        is_shipped = role.is_shipped and not is_test and not roles.is_unshipped_file(path, in_package)
        if is_shipped and self._layout.is_left_out_of_wheel(path, member):
            is_shipped = roles.starts_application(path[len(member) :].lstrip("/"))
        if self._overrides and (not_shipped := self._overrides.deepest_decision(path)) is not None:
            is_shipped = not not_shipped
            is_test = is_test and not_shipped
        module = (prefix + name.removesuffix(".py").removesuffix(".ipynb")).removesuffix(".__init__")
        if not module.isascii():
            # Python normalises the names in an import, and macOS may store a file's name decomposed.
            module = unicodedata.normalize("NFKC", module)
        return SourceFile(path, module, import_root, member, is_test, is_shipped)

    def _folder(self, folder: str) -> _Folder:
        layout = self._layout
        import_root = layout.import_root(folder)
        prefix = f"{folder[len(import_root) :]}/".lstrip("/").replace("/", ".")
        if self._root_package and not import_root:
            import_root, prefix = "..", f"{self._root_package}.{prefix}"
        self._folders[folder] = found = _Folder(
            import_root, prefix, layout.member_of(folder), layout.in_package(folder), self._role(folder)
        )
        return found

    def _role(self, folder: str) -> _Role:
        if folder not in self._roles:
            self._roles[folder] = self._own_role(folder, self._role(parent_of(folder)))
        return self._roles[folder]

    def _own_role(self, folder: str, outer: _Role) -> _Role:
        layout, name, parent = self._layout, name_of(folder), parent_of(folder)
        member = layout.member_of(folder)
        if outer.is_test or normalise(name) == layout.names[member]:
            return outer
        packaged = layout.import_root(parent) in layout.packaged[member]
        inside_package = layout.in_package(parent) or packaged
        if roles.is_test_folder(name, inside_package, lambda: self._holds_tests(folder)):
            return _Role(is_test=True, is_shipped=False)
        unshipped = roles.is_unshipped_folder(name, inside_package, folder in layout.packages)
        return _Role(is_test=False, is_shipped=outer.is_shipped and not unshipped)

    def _holds_tests(self, folder: str) -> bool:
        return any(roles.is_test_file(name_of(path)) for path in inside_folder(self._sources, folder, str))


def _editable_roots(root: Path, environment: Environment) -> Iterator[str]:
    """An editable install of the project says where its imports count from."""
    for folder in environment.search_path[len(environment.site_packages) :]:
        real = folder.resolve()
        if real.is_relative_to(root) and not any(map(folder.is_relative_to, environment.site_packages)):
            yield real.relative_to(root).as_posix()


def _shared_roots(layout: Layout, files: Sequence[SourceFile], given_roots: list[str]) -> tuple[str, ...]:
    """Examples, fixtures and loose scripts stay out: a `requests.py` among them would hide the library."""
    roots = [*layout.member_roots[""], *given_roots]
    for file in files:
        if not file.is_shipped or file.import_root in ("", ".."):
            continue
        top_name = file.module.partition(".")[0]
        if (
            file.import_root in layout.packaged[file.member]
            or joined(file.import_root, top_name) in layout.packages
            or f"{layout.names[file.member]}-".startswith(f"{normalise(top_name)}-")
        ):
            roots.append(file.import_root)
    return tuple(dict.fromkeys(roots))


def _unaudited(root: Path, named: Sequence[Path], listing: Listing) -> Iterator[str]:
    left_out, files = set(listing.left_out), {*listing.sources, *listing.support} if named else set()
    for path in named:
        real = path.resolve() if os.path.isdir(path) else real_location(path)
        if real == root or not real.is_relative_to(root):
            continue
        relative = real.relative_to(root).as_posix()
        if not left_out.isdisjoint((relative, *folders_above(relative))):
            yield f"{relative} is excluded or ignored, so it is not audited"
        elif relative not in files and not inside_folder(listing.sources, relative, str):
            yield f"{relative} holds no Python source that is audited"


def _unread_policies(settings: Settings, listing: Listing) -> Iterator[str]:
    for path in listing.support:
        if path.endswith(f"/{POLICY_FILE}") and path != settings.shown_path:
            yield f"{path} is not read in this run, which has one policy; audit {parent_of(path)} to apply it"
