"""Checks a parsed lock file against the shape that its reader expects."""

import re
from collections.abc import Sequence
from typing import Any, TypeVar

import msgspec

from provenance_audit.dependencies.locked.lock import BadLock, Pin, UnknownLockVersion

_Shape = TypeVar("_Shape")


def shaped(data: Any, shape: type[_Shape]) -> _Shape:
    try:
        return msgspec.convert(data, shape)
    except msgspec.ValidationError as error:
        cause = str(error).replace("`$.", "`").replace(" - at ", ", at ")
        raise BadLock(cause[:1].lower() + cause[1:]) from None


def check_version(found: object, packages: object, *majors: int) -> None:
    """Each tool raises the major number when older readers would go wrong."""
    if found is None and not packages:
        raise BadLock("it has neither packages nor the version of its format")
    if found is not None and not re.fullmatch(rf"(?:{'|'.join(map(str, majors))})(?:\..*)?", str(found)):
        raise UnknownLockVersion(found, " and ".join(map(str, majors)))


class ListedFile(msgspec.Struct):
    """As Poetry and PDM list one."""

    hash: str = ""
    file: str = ""
    url: str = ""


def from_files(pin: Pin, files: Sequence[ListedFile]) -> Pin:
    has_wheel = any(".whl" in (listed.file or listed.url) for listed in files)
    hashes = tuple(listed.hash for listed in files if listed.hash)
    return pin._replace(hashes=hashes, lacks_wheel=bool(files) and not has_wheel).checked()
