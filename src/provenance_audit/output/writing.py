"""Writes files whole or not at all."""

import os
import stat
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path

from provenance_audit.errors import AuditError

_OPEN_STREAMS = ("/dev/stdout", "/dev/stderr", "/dev/fd/")


def write_report(path: Path, text: str) -> None:
    """Write UTF-8 with the newlines as given, making the folder if need be."""
    write_stream(path, [text.encode("utf-8", "backslashreplace")], durable=True)


def write_stream(path: Path, parts: Iterable[bytes], *, durable: bool = False) -> None:
    """Unless `durable`, it does not wait for the disk: a large report can be made again."""
    try:
        if _is_stream(path):
            with open(path, "ab") as stream:
                stream.writelines(parts)
        else:
            # Through a link, so that the link stays one.
            _replace(Path(os.path.realpath(path)), parts, durable)
    except OSError as error:
        raise AuditError(f"cannot write {path}: {error.strerror or error}") from error


def write_together(files: Mapping[Path, bytes]) -> None:
    """All of them or none: each is drafted before the first is replaced, and a failure puts the old back."""
    with ExitStack() as drafts, ExitStack() as undoing:
        try:
            new, old = {}, {}
            for path, data in files.items():
                new[path] = drafts.enter_context(_draft(path, [data]))
                if path.exists():
                    old[path] = drafts.enter_context(_draft(path, [path.read_bytes()]))
            for path, draft in new.items():
                os.replace(draft, path)
                undoing.callback(partial(os.replace, old[path], path) if path in old else path.unlink)
        except OSError as error:
            raise AuditError(
                f"cannot write {path}: {error.strerror or error}; no file was changed"
            ) from error
        undoing.pop_all()


def _is_stream(path: Path) -> bool:
    """Renaming a file over /dev/null or a named pipe would destroy it."""
    return str(path).startswith(_OPEN_STREAMS) or (path.exists() and not path.is_file())


def _replace(path: Path, parts: Iterable[bytes], durable: bool) -> None:
    if not path.parent.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
    with _draft(path, parts, durable) as draft:
        os.replace(draft, path)


@contextmanager
def _draft(path: Path, parts: Iterable[bytes], durable: bool = True) -> Iterator[Path]:
    """A complete file beside the path, with its permissions, to be renamed over it."""
    draft = path.with_name(f".provenance-{os.urandom(6).hex()}.tmp")
    try:
        with open(draft, "xb") as file:
            file.writelines(parts)
            if durable:
                file.flush()
                os.fsync(file.fileno())
        with suppress(FileNotFoundError):
            draft.chmod(stat.S_IMODE(path.stat().st_mode))
        yield draft
    finally:
        with suppress(OSError):
            draft.unlink()
