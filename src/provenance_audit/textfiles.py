"""Reads text files as people save them. Python sources have their own rules, in the index."""

import codecs
import os
import stat
from pathlib import Path

from provenance_audit.errors import AuditError

# UTF-32 first: its little-endian mark starts with UTF-16's.
WIDE_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class UnreadableText(AuditError):
    """Keeps the cause apart from the file, for callers that report it as a finding."""

    def __init__(self, path: Path | str, cause: str, line: int | None = None) -> None:
        super().__init__(f"{path}{f':{line}' if line else ''}: {cause}")
        self.cause = cause
        self.line = line


def read_text(path: Path | str, *, lenient: bool = False) -> str:
    """The text, with `\\n` line ends and no byte-order mark.

    `lenient` is for formats whose meaningful parts are ASCII, where a comment in a legacy code page
    does no harm: bytes that do not decode become U+FFFD.
    """
    try:
        mode = os.stat(path).st_mode
        if stat.S_ISDIR(mode):
            raise UnreadableText(path, "is a folder, not a file")
        if stat.S_ISCHR(mode) and os.path.realpath(path) != os.devnull:
            # A link to an endless device would fill the memory.
            raise UnreadableText(path, "is a device, not a file")
        with open(path, "rb") as file:
            data = file.read()
    except OSError as error:
        raise UnreadableText(path, f"cannot be read: {os_cause(error)}") from None
    encoding = _encoding(data)
    try:
        text = data.decode(encoding, "replace" if lenient else "strict")
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        cause = f"byte 0x{data[error.start]:02x} is not valid {encoding.upper()}; save the file as UTF-8"
        raise UnreadableText(path, cause, line) from None
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def read_text_or_empty(path: Path | str) -> str:
    """For files that only give hints, and may well be absent."""
    try:
        return read_text(path, lenient=True) if os.path.isfile(path) else ""
    except UnreadableText:
        return ""


def is_file_or_broken_link(path: str) -> bool:
    """A broken link counts, so that reading it ends in a message and not in silence."""
    return os.path.isfile(path) or (os.path.islink(path) and not os.path.exists(path))


def real_location(path: Path) -> Path:
    """Absolute, through the links above it, but not its own. `Path.resolve` fails on a loop."""
    return Path(os.path.realpath(path.parent), path.name)


def shown_path(path: Path, root: Path) -> str:
    """For reports, which hold no path of the machine: from the root, or else the file's name."""
    location = real_location(path)
    return location.relative_to(root).as_posix() if root in location.parents else path.name


def os_cause(error: OSError) -> str:
    return (error.strerror or str(error)).lower()


def _encoding(data: bytes) -> str:
    for mark, encoding in WIDE_MARKS:
        if data.startswith(mark):
            return encoding
    # UTF-16 with no mark: these formats start with ASCII, so every other byte is zero.
    if len(data) >= 2 and (data[0] == 0) != (data[1] == 0):
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return "utf-8"
