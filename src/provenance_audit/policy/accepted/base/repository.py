"""What git knows of one repository: a commit's files, and how the working tree differs."""

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from provenance_audit.errors import AuditError
from provenance_audit.policy.accepted.base.commits import git

LINK, SUBMODULE = "120000", "160000"
# Larger files that are neither Python nor a lock are data, which no stage reads.
_MAX_OTHER_BYTES = 2_000_000
_ANY_SIZE = (".py", ".pyi", ".ipynb", ".lock", ".toml")
_BATCH_BYTES = 64_000_000


class Item(NamedTuple):
    mode: str
    object_id: str


class Repository:
    """Paths count from its top folder."""

    def __init__(self, folder: Path, commit: str) -> None:
        self.folder = folder
        self.commit = commit

    @cached_property
    def old(self) -> dict[str, Item]:
        """With no sizes, for which a partial clone would fetch every file."""
        items = {}
        for line in self._fields("ls-tree", "-r", "-z", self.commit):
            details, _, path = line.partition("\t")
            mode, _, object_id = details.split()
            # A crafted tree can hold such names.
            if {"..", ".", ".git", ""}.isdisjoint(path.replace("\\", "/").split("/")):
                items[path] = Item(mode, object_id)
        return items

    @cached_property
    def index(self) -> dict[str, tuple[str, Item]]:
        """With each file's tag: "H" unless git was told not to look at it, or it is in conflict."""
        entries = {}
        for line in self._fields("ls-files", "--stage", "-v", "-z"):
            details, _, path = line.partition("\t")
            tag, mode, object_id, _ = details.split()
            entries[path] = tag, Item(mode, object_id)
        return entries

    @cached_property
    def clean(self) -> dict[str, Item]:
        """The files that are in the working tree as git checked them out."""
        changed = set(self._fields("diff-files", "--name-only", "--ignore-submodules", "-z"))
        return {path: item for path, (tag, item) in self.index.items() if tag == "H" and path not in changed}

    def is_sparse(self, path: str) -> bool:
        """A sparse checkout leaves it out."""
        return path in self.index and self.index[path][0] == "S" and not os.path.lexists(self.folder / path)

    def ignored(self, prefix: str) -> list[str]:
        """The files and the whole folders that git ignores there, which belong to no commit."""
        options = ("--others", "--ignored", "--exclude-standard", "--directory", "-z")
        found = self._fields("ls-files", *options, "--", f":(literal){prefix or '.'}")
        return [path.rstrip("/") for path in found]

    def contents(self, items: Mapping[str, Item]) -> Iterator[tuple[str, bytes]]:
        """As a checkout would write them."""
        if not items:
            return
        self._fetch_missing({item.object_id for item in items.values()})
        sizes = self._sizes(items)
        converted = self._converted([path for path in sizes if items[path].mode != LINK])
        batch: list[str] = []
        held = 0
        for path, size in sizes.items():
            if path in converted:
                yield path, git(self.folder, "cat-file", "--filters", f"--path={path}", items[path].object_id)
                continue
            batch.append(path)
            if (held := held + size) > _BATCH_BYTES:
                yield from self._read(batch, items, sizes)
                batch, held = [], 0
        yield from self._read(batch, items, sizes)

    def _fetch_missing(self, wanted: set[str]) -> None:
        """A partial clone would ask its remote for each file, one by one."""
        remotes: list[str] = []
        with suppress(AuditError):
            settings = git(
                self.folder, "config", "--get-regexp", r"^(remote\..*\.promisor|extensions\.partialclone)$"
            )
            found = re.findall(r"(?m)^remote\.(.+)\.promisor true$|partialclone (.+)$", os.fsdecode(settings))
            remotes = ["".join(groups) for groups in found]
        if not remotes:
            return
        listed = git(self.folder, "rev-list", "--objects", "--missing=print", "--no-walk", self.commit)
        if missing := wanted.intersection(re.findall(r"(?m)^\?(\w+)", listed.decode(errors="replace"))):
            options = ("--no-tags", "--no-write-fetch-head", "--recurse-submodules=no", "--filter=blob:none")
            command = ("-c", "fetch.negotiationAlgorithm=noop", "fetch", "--no-auto-gc", *options, "--stdin")
            try:
                git(
                    self.folder,
                    *command,
                    "--",
                    remotes[0],
                    stdin="".join(f"{each}\n" for each in sorted(missing)),
                )
            except AuditError:
                # Not git's own words, which may hold the remote's credentials.
                raise AuditError(
                    f"--base: this partial clone lacks old files, and {remotes[0]} did not give them"
                ) from None

    def _sizes(self, items: Mapping[str, Item]) -> dict[str, int]:
        asked = "".join(f"{item.object_id}\n" for item in items.values())
        sizes = {}
        for path, line in zip(
            items, git(self.folder, "cat-file", "--batch-check", stdin=asked).splitlines(), strict=True
        ):
            if line.endswith(b" missing"):
                raise AuditError(f"--base: this clone lacks the old {path}; run `git fetch --refetch`")
            if (size := int(line.split()[2])) <= _MAX_OTHER_BYTES or path.endswith(_ANY_SIZE):
                sizes[path] = size
        return sizes

    def _converted(self, paths: list[str]) -> set[str]:
        """Those that pass through a filter of the user's git, or are stored in another encoding."""
        asked = "".join(f"{path}\0" for path in paths)
        fields = os.fsdecode(
            git(self.folder, "check-attr", "--stdin", "-z", "filter", "working-tree-encoding", stdin=asked)
        ).split("\0")
        values = zip(fields[::3], fields[2::3], strict=False)
        return {path for path, value in values if value not in ("unspecified", "unset")}

    def _read(
        self, paths: list[str], items: Mapping[str, Item], sizes: Mapping[str, int]
    ) -> Iterator[tuple[str, bytes]]:
        asked = "".join(f"{items[path].object_id}\n" for path in paths)
        output, position = git(self.folder, "cat-file", "--batch", stdin=asked) if paths else b"", 0
        for path in paths:
            start = output.index(b"\n", position) + 1
            position = start + sizes[path] + 1
            yield path, output[start : position - 1]

    def _fields(self, *arguments: str) -> list[str]:
        return [field for field in os.fsdecode(git(self.folder, *arguments)).split("\0") if field]
