"""Finds modules on disk as Python's import system would, without importing any."""

import os
from collections.abc import Callable, Hashable, Iterable

from provenance_audit.index import USES, Input
from provenance_audit.project import FOLDER, Entry, Project, SourceFile, list_modules
from provenance_audit.resolve.core import stdlib
from provenance_audit.resolve.core.files import INSTALLED, PROJECT, STDLIB, File, Loader
from provenance_audit.resolve.core.values import Module

_EXTENDING = ("extend_path", "declare_namespace")


def _is_open(package: Module) -> bool:
    """A folder with no `__init__.py`, or one that extends its path, as the packaging guide describes."""
    if not package.source and not package.file:
        return True
    return bool(
        package.folders and package.file and any([each in package.file.index.called for each in _EXTENDING])
    )


class Finder:
    def __init__(self, project: Project, load: Loader, note: Callable[[Input], None]) -> None:
        self._root = os.path.abspath(project.root)
        self._project = project
        self._load = load
        self._note = note
        self._sources = {file.path: file for file in project.files}
        self._version = project.environment.python_version
        site = {str(folder) for folder in project.environment.site_packages}
        search = [str(folder) for folder in project.environment.search_path]
        # An editable install of the project itself leads back into it.
        self._editable = tuple(f for f in search if f not in site and self._is_own(f))
        self._installed = tuple(folder for folder in search if folder not in self._editable)
        self.listings: dict[str, dict[str, Entry]] = {}
        self._found: dict[Hashable, Module | None] = {}
        self._modules: dict[Hashable, Module] = {}
        self._by_path: dict[str, File] = {}
        self.files: dict[str, File] = {}
        # Of each shared namespace, the project's folders and the libraries' module.
        self._portions: dict[Module, tuple[tuple[str, ...], Module]] = {}
        self._reads: dict[str, set[Input]] = {}  # by a package's last name, what says whether it is shared

    def _is_own(self, folder: str) -> bool:
        relative = self._relative(folder)
        prefix = "" if relative == "." else relative + "/"
        return not relative.startswith("..") and any(path.startswith(prefix) for path in self._sources)

    def _relative(self, path: str) -> str:
        if path.startswith(self._root + os.sep):
            return path[len(self._root) + 1 :].replace(os.sep, "/")
        return "." if path == self._root else ".."

    def _absolute(self, path: str) -> str:
        return os.path.normpath(os.path.join(self._root, path))

    def is_audited(self, path: str) -> bool:
        return path in self._sources

    def project_file(self, path: str) -> File:
        """By its path from the root."""
        if path not in self._by_path:
            self._by_path[path] = self._file(self._absolute(path), self._sources[path].module, PROJECT, "")
        return self._by_path[path]

    def _file(self, path: str, module: str, place: str, library: str) -> File:
        if path in self.files:
            return self.files[path]
        if place == PROJECT:
            shown = self._relative(path)
            source = self._sources.get(shown) or SourceFile(shown, module, "", "", False, False)
            file = File(path, shown, source.module, place, "", self._load)
            file.is_test, file.roots = source.is_test, self._roots(source)
        else:
            depth = module.count(".") + 1 + os.path.basename(path).startswith("__init__.")
            label = "<typeshed>" if path.startswith(stdlib.typeshed_folder()) else "<site-packages>"
            shown = "/".join((label, *path.split(os.sep)[-depth:]))
            file = File(path, shown, module, place, library, self._load)
        self.files[path] = file
        return file

    def _roots(self, source: SourceFile) -> tuple[str, ...]:
        project = self._project
        folder = source.path.rpartition("/")[0]
        roots = (source.import_root, *project.member_roots.get(source.member, ()), *project.import_roots)
        # A script's folder is on its path. It comes last, since the file may as well be a namespace's module.
        beside = () if "__init__" in self._listing(self._absolute(folder)) else ("", self._absolute(folder))
        return (*dict.fromkeys((*map(self._absolute, roots), *self._editable)), *beside)

    def _listing(self, folder: str) -> dict[str, Entry]:
        if folder not in self.listings:
            self.listings[folder] = list_modules(folder)
        return self.listings[folder]

    def names_in(self, folders: Iterable[str]) -> list[str]:
        return sorted({name for folder in folders for name in self._listing(folder) if name.isidentifier()})

    def installed_names(self) -> list[str]:
        return self.names_in((*self._installed, stdlib.typeshed_folder()))

    def find(self, name: str, roots: tuple[str, ...] = ()) -> Module | None:
        top, *rest = name.split(".")
        module = self.top(top, roots)
        for part in rest:
            module = module and self.child(module, part)
        return module

    def top(self, name: str, roots: tuple[str, ...]) -> Module | None:
        key = name, roots
        if key not in self._found:
            self._found[key] = self._top_in_project(name, roots) if roots else self._top_outside(name)
        if roots:
            self._note_module(name)
        return self._found[key]

    def _top_in_project(self, name: str, roots: tuple[str, ...]) -> Module | None:
        split = roots.index("") if "" in roots else len(roots)
        own = self._search(name, name, roots[:split], PROJECT) if name != "builtins" else None
        outside = self.top(name, ())
        if own and (shared := self._shared(own, outside)):
            return shared
        if own and (own.source or not outside):
            return own
        if outside and outside.place == STDLIB:
            return outside
        beside = self._search(name, name, roots[split + 1 :], PROJECT)
        return beside if beside and (beside.source or not outside) else outside

    def _shared(self, own: Module, outside: Module | None) -> Module | None:
        """A namespace package to which both the project and libraries add modules."""
        if outside is None or outside.place != INSTALLED:
            return None
        if own.file:
            self._reads.setdefault(own.name.rpartition(".")[2], set()).update(
                [(own.file.shown, name) for name in ("", *[USES + each for each in _EXTENDING])]
            )
        if not _is_open(own) or not (own.source or _is_open(outside)):
            return None
        home = outside if outside.source and not own.source else own
        folders = (*own.folders, *outside.folders)
        shared = self._module(home.name, home.place, home.library, home.file, folders, home.source)
        self._portions[shared] = own.folders, outside
        return shared

    def _note_module(self, stem: str) -> None:
        self._note(("module", stem))
        for read in self._reads.get(stem, ()):
            self._note(read)

    def _top_outside(self, name: str) -> Module | None:
        typeshed = (stdlib.typeshed_folder(),)
        if stdlib.is_stdlib(name, self._version):
            found = self._search(name, name, typeshed, STDLIB, stdlib.public_name(name))
            return found or self._module(name, STDLIB, name, None, (), None)
        stubs = tuple(
            entry[FOLDER]
            for f in self._installed
            if FOLDER in (entry := self._listing(f).get(f"{name}-stubs", {}))
        )
        found = self._search(name, name, self._installed, INSTALLED, "", stubs) or self._mapped(name)
        if name == "typing_extensions":
            stub = self._file(os.path.join(typeshed[0], f"{name}.pyi"), name, INSTALLED, name)
            stub.installed_path = found.source if found else None
            return self._module(name, INSTALLED, name, stub, (), stub.installed_path)
        return found

    def _mapped(self, name: str) -> Module | None:
        mapped = self._project.environment.mapped_modules
        if name in mapped:
            folder, stem = os.path.split(str(mapped[name]))
            return self._search(name, stem, (folder,), PROJECT if self._is_own(folder) else INSTALLED)
        if any(other.startswith(name + ".") for other in mapped):
            return self._module(name, INSTALLED, "", None, (), None)
        return None

    def child(self, parent: Module, stem: str) -> Module | None:
        key = parent, stem
        if key not in self._found:
            name = f"{parent.name}.{stem}" if parent.name else stem
            found = None
            if parent in self._portions:
                folders, library = self._portions[parent]
                own, outside = self._search(name, stem, folders, PROJECT), self.child(library, stem)
                found = (own and self._shared(own, outside)) or (
                    own if own and own.source else outside or own
                )
            elif parent.place == PROJECT:
                found = self._search(name, stem, parent.folders, PROJECT)
            elif parent.folders:
                stubs = [self._listing(folder).get(stem, {}) for folder in parent.stub_folders]
                paths = tuple(entry[key] for entry in stubs for key in (FOLDER, ".pyi") if key in entry)
                found = self._search(name, stem, parent.folders, parent.place, parent.library, paths)
            self._found[key] = found or self._mapped(name)
        if parent.place == PROJECT or parent in self._portions:
            self._note_module(stem)
        return self._found[key]

    def package_of(self, file: File, level: int) -> Module | None:
        """What the dots of a relative import stand for."""
        parts = file.module.split(".")
        name = ".".join(parts[: max(len(parts) + file.is_package - level, 0)])
        if not file.in_project:
            return self.find(name) if name else None
        folder = os.path.normpath(os.path.join(os.path.dirname(file.path), *[".."] * (level - 1)))
        if self._relative(folder) == "..":
            return None
        self._note(("module", os.path.basename(folder)))
        return self._from_files(name, self._listing(folder).get("__init__", {}), (folder,), PROJECT, "", ())

    def _search(
        self,
        name: str,
        stem: str,
        folders: tuple[str, ...],
        place: str,
        library: str = "",
        stubs: tuple[str, ...] = (),
    ) -> Module | None:
        portions = []
        for folder in folders:
            entry = self._listing(folder).get(stem, {})
            inner = entry.get(FOLDER)
            if inner and (initial := self._listing(inner).get("__init__")):
                return self._from_files(name, initial, (inner,), place, library or name, stubs)
            if entry.keys() - {FOLDER}:
                return self._from_files(name, entry, (), place, library or name, stubs)
            if inner and (place != PROJECT or self._holds_modules(inner)):
                portions.append(inner)
        return self._from_files(name, {}, tuple(portions), place, library, stubs) if portions else None

    def _holds_modules(self, folder: str, depth: int = 5) -> bool:
        """A folder of data, such as `redis/` with its settings, is no namespace package."""
        entries = self._listing(folder).values()
        return any(entry.keys() - {FOLDER} for entry in entries) or (
            depth > 0 and any(self._holds_modules(entry[FOLDER], depth - 1) for entry in entries)
        )

    def _from_files(
        self,
        name: str,
        entry: Entry,
        folders: tuple[str, ...],
        place: str,
        library: str,
        stubs: tuple[str, ...],
    ) -> Module:
        source = next((entry[suffix] for suffix in (".py", "", ".pyx", ".pyi") if suffix in entry), None)
        if place == PROJECT:
            library, path = "", entry.get(".py") or entry.get(".pyi")
        else:
            described = [
                stub if stub.endswith(".pyi") else self._listing(stub).get("__init__", {}).get(".pyi")
                for stub in stubs
            ]
            path = entry.get(".pyi") or next(filter(None, described), None) or entry.get(".py")
        file = self._file(path, name, place, library or name) if path else None
        if file and place == INSTALLED:
            file.installed_path = source
        stub_folders = tuple(stub for stub in stubs if not stub.endswith(".pyi"))
        return self._module(name, place, library, file, folders, source, stub_folders)

    def _module(
        self,
        name: str,
        place: str,
        library: str,
        file: File | None,
        folders: tuple[str, ...],
        source: str | None,
        stub_folders: tuple[str, ...] = (),
    ) -> Module:
        module = Module(file.module if file else name, place, library, file, folders, source, stub_folders)
        return self._modules.setdefault((module.name, place, file, folders), module)

    def module_of(self, file: File) -> Module:
        folders = (os.path.dirname(file.path),) if file.is_package else ()
        return self._module(file.module, file.place, file.library, file, folders, file.path)

    def implementation(self, module: Module) -> File | None:
        """The source behind a library's stub."""
        if not (module.file and module.file.is_stub and module.source and module.source.endswith(".py")):
            return None
        file = self._file(module.source, module.name, module.place, module.library)
        file.installed_path = module.source
        return file

    def library_named(self, dotted: str) -> tuple[str, Module | None]:
        """The library that a dotted name starts in, and the deepest module on its way."""
        parts = dotted.split(".")
        module = self.top(parts[0], ())
        if module is None or module.place == STDLIB:
            return parts[0], module
        for part in parts[1:]:
            inner = self.child(module, part)
            if inner is None:
                return module.library or f"{module.name}.{part}", module
            module = inner
        return module.library or module.name, module
