"""Writes a report file whole or not at all."""

import os
import stat
from contextlib import suppress
from pathlib import Path

from provenance_audit.errors import AuditError

_OPEN_STREAMS = ("/dev/stdout", "/dev/stderr", "/dev/fd/")


def write_report(path: Path, text: str) -> None:
    """Write UTF-8 with the newlines as given, making the folder if need be."""
    data = text.encode("utf-8", "backslashreplace")
    try:
        if _is_stream(path):
            with open(path, "ab") as stream:
                stream.write(data)
        else:
            # Through a link, so that the link stays one.
            _replace(Path(os.path.realpath(path)), data)
    except OSError as error:
        raise AuditError(f"cannot write {path}: {error.strerror or error}") from error


def _is_stream(path: Path) -> bool:
    """Renaming a file over /dev/null or a named pipe would destroy it."""
    return str(path).startswith(_OPEN_STREAMS) or (path.exists() and not path.is_file())


def _replace(path: Path, data: bytes) -> None:
    if not path.parent.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".provenance-{os.urandom(6).hex()}.tmp")
    try:
        with open(draft, "xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with suppress(FileNotFoundError):
            draft.chmod(stat.S_IMODE(path.stat().st_mode))
        os.replace(draft, path)
    finally:
        with suppress(OSError):
            draft.unlink()
