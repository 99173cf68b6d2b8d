"""Lays out a commit in a folder. A file that has not changed since is a link to today's.

That costs little, lets the cache know the file by its times, and gives it as git's filters left it.
"""

import os
import posixpath
import re
import shutil
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from provenance_audit.errors import AuditError
from provenance_audit.policy.accepted.base.repository import LINK, SUBMODULE, Item, Repository
from provenance_audit.project import folders_above, may_be_read, name_of, parent_of

_COMPILED = (".so", ".pyd", ".pyc")  # only their names are read
# A project may read these from anywhere in its repository. They are copied, since links are not quoted.
_DECLARING = re.compile(
    r"(req|constraint).*\.(txt|in)$|(^|/)(pyproject\.toml|setup\.cfg|uv\.lock|\.python-version|\.tool-versions)$"
)


class Mirror:
    def __init__(self, repository: Repository, target: Path, old_prefix: str = "", prefix: str = "") -> None:
        """The prefixes lead to the project, then and today. Each is empty or ends with `/`."""
        self._repository = repository
        self._target = target
        self._prefixes = old_prefix, prefix
        self._placed: set[str] = set()
        self._folders: set[str] = set()
        self._links: dict[str, str] = {}  # made last, so that nothing is written through one

    def fill(self, areas: Iterable[str]) -> None:
        """With those files and folders, what their links lead to, and all declarations."""
        old = self._repository.old
        pending = list(areas)
        self._place([path for path in old if _DECLARING.search(path)], pending)
        for area in pending:  # grows while it is read
            below = f"{area}/".lstrip("/")
            through = [above for above in folders_above(area) if above in old]
            self._place([*through, *(path for path in old if f"{path}/".startswith(below))], pending)
        for path, destination in self._links.items():
            self.link(path, destination)

    def link(self, path: str, destination: str | Path) -> bool:
        """Whether the place was free."""
        place = self._target / path
        if os.path.lexists(place) or Path(os.path.realpath(place.parent)) != place.parent:
            return False
        place.parent.mkdir(parents=True, exist_ok=True)
        source = place.parent / destination
        try:
            place.symlink_to(destination, target_is_directory=os.path.isdir(source))
        except ValueError:
            return False
        except OSError:  # Windows may not allow links
            with suppress(OSError):
                shutil.copyfile(source, place)
        return True

    def _place(self, paths: list[str], areas: list[str]) -> None:
        repository = self._repository
        changed: dict[str, Item] = {}
        for path in paths:
            today, item = self._today(path), repository.old[path]
            if path in self._placed or repository.is_sparse(today):
                continue
            self._placed.add(path)
            self._make_folder(parent_of(path))
            if item.mode == SUBMODULE:
                self._place_submodule(path, today, item)
            elif path.endswith(_COMPILED):
                self._write(path, b"")
            elif item.mode == LINK or (_is_read(path) and repository.clean.get(today) != item):
                changed[path] = item
            elif _is_read(path):
                self._place_unchanged(path, today)
        for path, content in repository.contents(changed):
            if changed[path].mode == LINK:
                self._links[path] = self._destination(path, os.fsdecode(content), areas)
            else:
                self._write(path, content)

    def _today(self, path: str) -> str:
        old_prefix, prefix = self._prefixes
        return prefix + path[len(old_prefix) :] if path.startswith(old_prefix) else path

    def _place_unchanged(self, path: str, today: str) -> None:
        source = f"{self._repository.folder}/{today}"
        if not _DECLARING.search(path):
            with suppress(OSError):
                os.symlink(source, f"{self._target}/{path}")
                return
        self._write(path, Path(source).read_bytes())

    def _place_submodule(self, path: str, today: str, item: Item) -> None:
        folder = self._repository.folder / today
        if os.path.exists(folder / ".git"):
            # Without the submodule's old commit, its findings count as new.
            with suppress(AuditError):
                Mirror(Repository(folder, item.object_id), self._target / path).fill([""])

    def _destination(self, path: str, written: str, areas: list[str]) -> str:
        """A link to a tracked file leads to the old one, and any other to where it leads today."""
        top = self._repository.folder
        inside = posixpath.normpath(posixpath.join(top.as_posix(), parent_of(path), written))
        inside = posixpath.relpath(inside, top.as_posix())
        old = self._repository.old
        if inside == "." or any(
            f"{each}/".startswith(f"{inside}/") or inside.startswith(f"{each}/") for each in old
        ):
            if inside != "." and inside not in areas:
                areas.append(inside)
            return posixpath.relpath(inside, parent_of(path) or ".")
        return os.path.join(top, parent_of(self._today(path)), written)

    def _make_folder(self, folder: str) -> None:
        """Also one that holds only data, since any folder can be imported."""
        if folder not in self._folders:
            self._folders.add(folder)
            os.makedirs(f"{self._target}/{folder}", exist_ok=True)

    def _write(self, path: str, content: bytes) -> None:
        # Never over a link to today's file: some file systems take two names for one.
        with suppress(FileExistsError), open(self._target / path, "xb") as file:
            file.write(content)


def _is_read(path: str) -> bool:
    name = name_of(path)
    # Every file here is tracked, so none is ignored; away from git, a .gitignore would say otherwise.
    return name != ".gitignore" and (may_be_read(name) or name.endswith((".pyi", "py.typed")))
