"""The bytes of a source file, or why they cannot be had."""

import os
import stat
from pathlib import Path
from typing import NamedTuple

from provenance_audit.index.records.model import Flaw, Mode
from provenance_audit.index.text.limits import ADVICE
from provenance_audit.textfiles import os_cause

MAX_SOURCE_BYTES = 16_000_000


class Source(NamedTuple):
    data: bytes = b""
    problems: tuple[Flaw, ...] = ()
    cells: tuple[tuple[int, int], ...] = ()
    shown: bytes | None = None  # a notebook's cells with their magics


class UnreadableSource(Exception):
    """The message is the cause, without the file's name."""


def refused(cause: str) -> Source:
    return Source(problems=(Flaw(0, cause),))


def too_large(limit: int) -> str:
    return f"it is larger than the limit of {limit // 1_000_000} MB; {ADVICE}"


# Most of a notebook is its outputs, which are never parsed as Python.
MAX_NOTEBOOK_BYTES = 500_000_000


def is_notebook(path: Path | str) -> bool:
    return str(path).lower().endswith(".ipynb")


def mode_of(path: str, library_version: tuple[int, int] | None = None) -> Mode:
    return Mode(library_version, path.endswith(".pyi"), is_notebook(path))


def read_bytes(path: Path | str) -> bytes:
    limit = MAX_NOTEBOOK_BYTES if is_notebook(path) else MAX_SOURCE_BYTES
    try:
        status = os.stat(path)
        # Opening a pipe would wait for ever.
        if not stat.S_ISREG(status.st_mode):
            raise UnreadableSource("it is not a regular file")
        if status.st_size > limit:
            raise UnreadableSource(too_large(limit))
        with open(path, "rb") as file:
            return file.read()
    except OSError as error:
        raise UnreadableSource(os_cause(error)) from None
