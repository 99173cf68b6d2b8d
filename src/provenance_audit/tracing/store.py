"""The cache folder: checksummed entries of plain data. Anything that goes wrong is a miss."""

import os
import sys
import zlib
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from hashlib import blake2b
from importlib.util import find_spec
from pathlib import Path

from provenance_audit.tracing.packing import Record, pack, unpack

MAX_BYTES = 1_000_000_000

_ENTRY_SUFFIX = ".entry"
_CACHES_NOTHING = ("__pycache__", "cli", "dependencies", "fixing", "policy", "templates")


def digest(*parts: bytes) -> str:
    hashed = blake2b(digest_size=16)
    for part in parts:
        hashed.update(len(part).to_bytes(8, "little"))
        hashed.update(part)
    return hashed.hexdigest()


@cache
def tool_digest() -> bytes:
    """Of the code that computes what is cached, so that no other version's entries are ever read."""
    sources = list(_sources(os.path.dirname(os.path.dirname(__file__))))
    grammar = find_spec("tree_sitter_python")
    beside = os.listdir(Path(grammar.origin).parent.parent) if grammar and grammar.origin else []
    parsers = sorted(name for name in beside if name.startswith(("tree_sitter", "typeshed_client")))
    return digest(*sources, repr((parsers, sys.version_info[:2], sys.byteorder)).encode()).encode()


def _sources(folder: str) -> Iterator[bytes]:
    for entry in sorted(os.scandir(folder), key=lambda entry: entry.name):
        if entry.name.endswith(".py"):
            with open(entry.path, "rb", buffering=0) as file:
                yield file.read()
        elif entry.name not in _CACHES_NOTHING and entry.is_dir():
            yield from _sources(entry.path)


def default_folder() -> Path:
    """The user's own, since a pull request can put files into the checkout."""
    if named := os.environ.get("PROVENANCE_AUDIT_CACHE"):
        return Path(named)
    home = Path(os.path.expanduser("~"))
    if sys.platform == "win32":
        base = os.environ.get("LOCALAPPDATA") or home / "AppData/Local"
    else:
        base = os.environ.get("XDG_CACHE_HOME") or home / (
            "Library/Caches" if sys.platform == "darwin" else ".cache"
        )
    return Path(base) / "provenance-audit"


class Store:
    """With no folder, it keeps nothing."""

    def __init__(self, folder: str | None, *, is_scratch: bool = False) -> None:
        self.folder = folder
        self.is_scratch = is_scratch  # it lasts only while files are traced

    def _path(self, name: str) -> str:
        return os.path.join(self.folder or "", name[:2], name + _ENTRY_SUFFIX)

    def has(self, name: str) -> bool:
        return self.folder is not None and os.path.isfile(self._path(name))

    def remove(self, name: str) -> None:
        if self.has(name):
            with suppress(OSError):
                os.unlink(self._path(name))

    def read(self, name: str, kind: type[Record]) -> Record | None:
        if not self.has(name):
            return None
        try:
            with open(self._path(name), "rb") as file:
                data = memoryview(file.read(MAX_BYTES))
            return unpack(data[4:], kind) if data[:4] == _checksum(name, data[4:]) else None
        except (OSError, ValueError):
            return None

    def write(self, name: str, content: object) -> bool:
        """Whether it was kept."""
        if self.folder is None:
            return False
        data, path = pack(content), self._path(name)
        # Renamed when whole, so that a killed run or a second one never shows half an entry.
        temporary = f"{path}.{os.urandom(6).hex()}{_ENTRY_SUFFIX}"
        try:
            os.makedirs(os.path.dirname(path), exist_ok=True)
            with open(temporary, "xb") as file:
                file.writelines((_checksum(name, data), data))
            os.replace(temporary, path)
        except OSError:
            with suppress(OSError):
                os.unlink(temporary)
            return False
        return True

    def trim(self, limit: int = MAX_BYTES) -> None:
        """Remove the entries that were used longest ago, and nothing that is not an entry."""
        entries = []
        for path in Path(self.folder).glob(f"??/*{_ENTRY_SUFFIX}") if self.folder else ():
            with suppress(OSError):
                status = path.lstat()
                entries.append((max(status.st_atime, status.st_mtime), status.st_size, path))
        excess = sum(size for _, size, _ in entries) - limit
        for _, size, path in sorted(entries) if excess > 0 else ():
            if excess < -limit // 4:
                break
            with suppress(OSError):
                path.unlink()
            excess -= size


def _checksum(name: str, data: bytes | memoryview) -> bytes:
    return zlib.crc32(data, zlib.crc32(name.encode())).to_bytes(4, "little")
