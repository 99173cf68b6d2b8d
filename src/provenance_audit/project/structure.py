"""What discovery knows about a project before any Python is parsed."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple


class SourceFile(NamedTuple):
    path: str  # relative to the root, with `/`
    module: str  # dotted; a package's `__init__.py` has the package's name
    # The folder that `module` counts from, relative to the root: "" is the root, and ".." its
    # parent, when the root is itself a package.
    import_root: str
    member: str  # the folder of the workspace member that holds it ("" is the root project)
    is_test: bool
    is_shipped: bool


class Unreadable(NamedTuple):
    """A folder or a source that discovery could not open."""

    path: str
    cause: str


@dataclass(frozen=True, slots=True)
class Environment:
    """Where installed libraries are. With no environment, `search_path` is empty."""

    description: str  # which one was chosen and why, for people
    python_version: tuple[int, int]
    location: Path | None = None
    site_packages: tuple[Path, ...] = ()
    # site-packages, then the folders that `.pth` files add.
    search_path: tuple[Path, ...] = ()
    # From editable finders: a dotted name, and its package folder or its module's path without a suffix.
    mapped_modules: dict[str, Path] = field(default_factory=dict)
    is_fetched: bool = False  # from wheels, by the project's pins
    unread: dict[str, str] = field(default_factory=dict)  # the distributions that were not fetched, and why


@dataclass(frozen=True, slots=True)
class Project:
    root: Path
    # Every file that is audited, sorted by path. Excluded and ignored files are not here;
    # imports still find them on disk under `import_roots`.
    files: tuple[SourceFile, ...]
    # Folders that any file can import from, best first, relative to the root. A file can
    # also import from its own `import_root` and, outside a regular package, its own folder.
    import_roots: tuple[str, ...]
    environment: Environment
    # By member: the folders that its files import from, before `import_roots`.
    member_roots: dict[str, tuple[str, ...]] = field(default_factory=dict)
    # Files that may declare dependencies, configure a tool or run a command, sorted.
    support_files: tuple[str, ...] = ()
    left_out: tuple[str, ...] = ()  # ignored or excluded folders and sources
    unreadable: tuple[Unreadable, ...] = ()
    warnings: tuple[str, ...] = ()
    types: dict[str, str] = field(
        default_factory=dict
    )  # the policy's: a dotted name, and the class that it gives
