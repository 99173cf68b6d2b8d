"""Tells whether a file or a folder is as it was, without reading it where that is safe."""

import os
import time

from provenance_audit.index import UnreadableSource, read_bytes
from provenance_audit.project import list_modules
from provenance_audit.tracing.store import digest

Stamp = tuple[int, ...]

# A write within one tick of the file system's clock would leave the same times.
_SETTLING_NANOSECONDS = 2_000_000_000


def stamp(path: str) -> Stamp:
    """Empty if it proves nothing. Take it before reading."""
    try:
        status = os.stat(path)
    except OSError:
        return ()
    if time.time_ns() - max(status.st_mtime_ns, status.st_ctime_ns) < _SETTLING_NANOSECONDS:
        return ()
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino % (1 << 63)


def read_content(path: str) -> tuple[str, bytes | UnreadableSource]:
    """A digest, and the bytes or why there are none."""
    try:
        data = read_bytes(path)
    except UnreadableSource as error:
        return digest(b"", str(error).encode()), error
    return digest(data), data


def listed(listing: dict[str, dict[str, str]]) -> tuple[str, ...]:
    return tuple([f"{stem} {suffix}" for stem, entry in listing.items() for suffix in entry])


def read_folder(path: str) -> tuple[str, ...]:
    return listed(list_modules(path))
