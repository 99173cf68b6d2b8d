"""pylock.toml, the standard lock file of PEP 751."""

from typing import Any

from msgspec import Struct, field

from provenance_audit.dependencies.locked.lock import Lock, Pin, edge, is_private
from provenance_audit.dependencies.locked.readers.shapes import check_version, shaped

_CHECKED_HASHES = ("sha256", "sha384", "sha512")


class _File(Struct):
    hashes: dict[str, str] = field(default_factory=dict)


class _Edge(Struct):
    name: str = ""


class _Package(Struct):
    name: str
    version: str = ""
    marker: str = ""
    index: str = ""
    dependencies: tuple[_Edge, ...] = ()
    sdist: _File | None = None
    wheels: tuple[_File, ...] = ()
    vcs: dict[str, Any] | None = None
    directory: dict[str, Any] | None = None
    archive: dict[str, Any] | None = None


class _Document(Struct):
    packages: tuple[_Package, ...]


def read_pylock(path: str, data: dict[str, Any]) -> Lock:
    check_version(data.get("lock-version"), data.get("packages"), 1)
    return Lock(path, tuple(map(_pin, shaped(data, _Document).packages)), names_extras=False)


def _pin(package: _Package) -> Pin:
    hashes = [pair for wheel in package.wheels for pair in wheel.hashes.items()]
    hashes = [pair for pair in hashes if pair[0] in _CHECKED_HASHES] or hashes
    return Pin(
        package.name,
        package.version,
        marker=package.marker,
        hashes=tuple(map(":".join, hashes)),
        requires=tuple(edge(each.name) for each in package.dependencies if each.name),
        # The version is optional, and without one only the file's address identifies it.
        is_direct=bool(package.vcs or package.directory or package.archive or not package.version),
        is_private=is_private(package.index),
        lacks_wheel=package.sdist is not None and not package.wheels,
    ).checked()
