"""The two streams: answers go to stdout, and everything else to stderr."""

import os
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import TextIO

from provenance_audit.errors import AuditError
from provenance_audit.reports.escaping import visible, without_workflow_commands
from provenance_audit.reports.output import write_report
from provenance_audit.reports.terminal import Painter

STDOUT = Path("-")

# Seconds before the first sign of progress, and between two. A log keeps every line, so it gets few.
_TERMINAL_PACE = (0.5, 0.1)
_LOG_PACE = (3.0, 10.0)


class Console:
    def __init__(self) -> None:
        self.quiet = False
        self._on_terminal = _is_terminal(sys.stderr)
        delay, self._interval = _TERMINAL_PACE if self._on_terminal else _LOG_PACE
        self._next_progress = time.monotonic() + delay
        self._progress_width = 0

    def has_color(self, destination: Path) -> bool:
        return destination == STDOUT and _has_color(sys.stdout)

    def deliver(self, text: str, destination: Path, *, for_people: bool) -> None:
        if destination == STDOUT:
            self.write(text, None if for_people else "utf-8")
        else:
            write_report(destination, text)

    def write(self, text: str, encoding: str | None = None) -> None:
        """To stdout, by default in its own encoding."""
        self._clear_progress()
        if sys.stdout is None:
            return
        data = memoryview(text.encode(encoding or sys.stdout.encoding, "backslashreplace"))
        try:
            while data:  # an unbuffered stream may take only a part
                data = data[sys.stdout.buffer.write(data) :]
            sys.stdout.flush()
        except OSError as error:
            _abandon(sys.stdout)
            # A reader such as `head` has seen enough. The exit status still tells the verdict.
            if not isinstance(error, BrokenPipeError):
                raise AuditError(f"cannot write to stdout: {error.strerror or error}") from None

    def progress(self, activity: str, done: int, total: int) -> None:
        now = time.monotonic()
        if self.quiet or now < self._next_progress:
            return
        self._next_progress = now + self._interval
        line = f"{activity} {done:,}/{total:,}"
        if self._on_terminal:
            _to_stderr(f"\r{line:<{self._progress_width}}")
            self._progress_width = len(line)
        else:
            _to_stderr(f"{line}\n")

    def inform(self, message: str) -> None:
        if not self.quiet:
            self._log("", message)

    def warning(self, message: str) -> None:
        self._log("warning", message)

    def error(self, message: str) -> None:
        self._log("error", message)

    def _log(self, level: str, message: str) -> None:
        self._clear_progress()
        label = Painter(_has_color(sys.stderr))(level, f"{level}: ") if level else ""
        lines = f"\n{' ' * (len(level) + 2) if level else ''}".join(map(visible, message.split("\n")))
        _to_stderr(without_workflow_commands(f"{label}{lines}\n"))

    def _clear_progress(self) -> None:
        if self._progress_width:
            _to_stderr(f"\r{'':<{self._progress_width}}\r")
            self._progress_width = 0


def _to_stderr(text: str) -> None:
    if sys.stderr is not None:
        try:
            sys.stderr.write(text)
            sys.stderr.flush()
        except OSError:
            _abandon(sys.stderr)


def _abandon(stream: TextIO) -> None:
    """Python flushes the stream again at exit, and would change the exit status if that failed."""
    with suppress(OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and stream.isatty()


def _has_color(stream: TextIO | None) -> bool:
    if os.environ.get("NO_COLOR"):
        return False
    if os.environ.get("FORCE_COLOR", "") not in ("", "0"):
        return True
    # The old Windows console shows the codes as text.
    understood = os.name != "nt" or any(name in os.environ for name in ("WT_SESSION", "TERM", "TERM_PROGRAM"))
    return _is_terminal(stream) and understood and os.environ.get("TERM") != "dumb"
