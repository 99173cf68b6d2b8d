"""Names the place that a file belongs to, widely enough that its next neighbour belongs there too."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from pathlib import PurePosixPath

from provenance_audit.policy.joined_audit import Audit
from provenance_audit.policy.starter.toml_text import path_glob
from provenance_audit.project import SourceFile

_ROUTE_NAMES = frozenset(
    {"views", "viewsets", "routes", "router", "routers", "endpoints", "controllers", "blueprints"}
)
_DECLARES_ROUTES = re.compile(
    r"(flask|quart|sanic|fastapi|bottle)\.(\w+\.)*"
    r"(APIRouter|Blueprint|route|add_url_rule|(APIRouter|FastAPI|Flask|Blueprint)\.(get|post|put|patch|delete))"
)
# A project that is cut into features has one of each in every feature.
_ROLE_NAMES = frozenset({"models", "crud", "repository", "repositories", "queries", "selectors", "dao"})
# A package that holds one of these is a feature or a whole application, and no layer.
_FEATURE_NAMES = _ROUTE_NAMES | {"urls", "apps", "admin", "forms"}
_GRAB_BAGS = frozenset({"utils", "util", "core", "common", "lib", "helpers", "shared", "services", "base"})
_MIGRATION_FOLDERS = frozenset({"migrations", "migration", "alembic"})
_SMALL_PACKAGE = 10  # modules
_MOST_OF_PROJECT = 2 / 3  # of its files


class Layout:
    """The folders of the shipped code."""

    def __init__(self, audit: Audit) -> None:
        self._audit = audit
        self._below: dict[str, set[str]] = defaultdict(set)  # the files at any depth, by folder
        self._names: dict[str, set[str]] = defaultdict(set)  # of the modules and folders directly in it
        for file in audit.project.files:
            if file.is_shipped and not self.left_free(file.path):
                path = PurePosixPath(file.path)
                for inner in (path, *path.parents[:-1]):
                    self._below[str(inner.parent)].add(file.path)
                    self._names[str(inner.parent)].add(inner.stem)

    def migrations_of(self, path: str) -> str | None:
        """The glob for the folders of migrations like the one that holds the file, if one does."""
        folders = path.split("/")[:-1]
        if name := next((folder for folder in folders if folder in _MIGRATION_FOLDERS), None):
            return f"**/{name}/"
        if path.endswith("/migrations.py"):
            return "**/migrations.py"
        if any(record.library == "alembic" for record in self._audit.facts[path].imports):
            if folders[1:] and folders[-1] == "versions":
                return path_glob("/".join(folders[:-1]) + "/")
            if folders and path.endswith("/env.py"):
                return path_glob("/".join(folders) + "/")
        return None

    def left_free(self, path: str) -> str | None:
        """The glob for files like this one, if a tool writes them."""
        return "**/*_pb2_grpc.py" if path.endswith("_pb2_grpc.py") else self.migrations_of(path)

    def serves_requests(self, path: str) -> bool:
        return not _ROUTE_NAMES.isdisjoint(path.removesuffix(".py").split("/")) or any(
            _DECLARES_ROUTES.fullmatch(usage.symbol or "") for usage in self._audit.facts[path].usage
        )

    def home(self, path: str, users: Collection[str]) -> str:
        """The widest package around the file that is given over to the library, else its module."""
        file = self._audit.files[path]
        if "/management/commands/" in path:  # Django's, which any app may have
            return "**/management/commands/"
        if layers := list(self._layers(file, users)):
            return _package(file, layers[-1])
        *packages, name = file.module.split(".")
        feature = str(PurePosixPath(path).parent)
        if name in _ROLE_NAMES and packages and self._has_sibling_feature(feature, name):
            return ".".join([*packages[:-1], "*", name])
        return module_of(file)

    def _layers(self, file: SourceFile, users: Collection[str]) -> Iterator[PurePosixPath]:
        """The packages around the file that could be its home, from the innermost."""
        housed = 0
        for folder in PurePosixPath(file.path).parents[:-1]:
            using = len(self._below[str(folder)].intersection(users))
            if using > housed:  # else, to go wider would only free other code
                if not self._is_given_over(folder, file.import_root or ".", users):
                    return
                housed = using
                yield folder

    def _is_given_over(self, folder: PurePosixPath, import_root: str, users: Collection[str]) -> bool:
        if str(folder) in self._audit.project.import_roots:
            return False
        if not _FEATURE_NAMES.isdisjoint(self._names[str(folder)]):
            return False
        files = self._below[str(folder)]
        modules = [path for path in files if path in users or not path.endswith("__init__.py")]
        share_using = len(files.intersection(users)) / len(modules)
        share_of_project = len(files) / len(self._below["."])
        is_top = str(folder.parent) == import_root
        if is_top and share_of_project > _MOST_OF_PROJECT:
            return False
        if is_top or share_of_project > _MOST_OF_PROJECT or folder.name in _GRAB_BAGS:
            return share_using > 1 / 2
        return len(modules) <= _SMALL_PACKAGE or share_using >= 1 / 4

    def _has_sibling_feature(self, folder: str, role: str) -> bool:
        parent = PurePosixPath(folder).parent
        siblings = (str(parent / name) for name in self._names[str(parent)])
        return any(role in self._names.get(other, ()) for other in siblings if other != folder)


def module_of(file: SourceFile) -> str:
    # A package's name would free all of its modules along with its `__init__.py`.
    if file.path.endswith("__init__.py") or not _is_dotted(file.module):
        return path_glob(file.path)
    return file.module


def _package(file: SourceFile, folder: PurePosixPath) -> str:
    levels = len(PurePosixPath(file.path).relative_to(folder).parts) - file.path.endswith("/__init__.py")
    parts = file.module.split(".")
    name = ".".join(parts[: max(len(parts) - levels, 0)])
    return name if _is_dotted(name) else path_glob(f"{folder}/")


def _is_dotted(name: str) -> bool:
    return all(part.isidentifier() for part in name.split("."))
