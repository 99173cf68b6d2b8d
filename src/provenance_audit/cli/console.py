"""The two streams: answers go to stdout, and everything else to stderr."""

import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import TextIO

from provenance_audit.cli.progress import ProgressBar, ProgressLines
from provenance_audit.errors import AuditError
from provenance_audit.output import Painter, visible, without_workflow_commands, write_report, write_stream

STDOUT = Path("-")


class Console:
    def __init__(self) -> None:
        self.quiet = False
        self.verbose = False
        self._progress = ProgressBar(sys.stderr) if _is_terminal(sys.stderr) else ProgressLines(_to_stderr)

    def has_color(self, destination: Path) -> bool:
        return destination == STDOUT and _has_color(sys.stdout)

    def deliver(self, text: str, destination: Path, *, for_people: bool) -> None:
        if destination == STDOUT:
            self.write(text, None if for_people else "utf-8")
        else:
            write_report(destination, text)

    def deliver_stream(self, parts: Iterable[bytes], destination: Path) -> None:
        if destination == STDOUT:
            self._write_parts(parts)
        else:
            write_stream(destination, parts)

    def write(self, text: str, encoding: str | None = None) -> None:
        """To stdout, by default in its own encoding."""
        if sys.stdout is not None:
            self._write_parts([text.encode(encoding or sys.stdout.encoding, "backslashreplace")])

    def _write_parts(self, parts: Iterable[bytes]) -> None:
        self._progress.close()
        if sys.stdout is None:
            return
        try:
            for part in parts:
                data = memoryview(part)
                while data:  # an unbuffered stream may take only a part
                    data = data[sys.stdout.buffer.write(data) :]
            sys.stdout.flush()
        except OSError as error:
            _abandon(sys.stdout)
            # A reader such as `head` has seen enough. The exit status still tells the verdict.
            if not isinstance(error, BrokenPipeError):
                raise AuditError(f"cannot write to stdout: {error.strerror or error}") from None

    def progress(self, activity: str, done: int, total: int) -> None:
        if not self.quiet:
            self._progress.show(activity, done, total)

    def close(self) -> None:
        """A bar hides the terminal's cursor until it ends."""
        self._progress.close()

    def inform(self, message: str) -> None:
        if not self.quiet:
            self._log("", message)

    def warning(self, message: str) -> None:
        self._log("warning", message)

    def error(self, message: str) -> None:
        self._log("error", message)

    def _log(self, level: str, message: str) -> None:
        self._progress.close()
        label = Painter(_has_color(sys.stderr))(level, f"{level}: ") if level else ""
        lines = f"\n{' ' * (len(level) + 2) if level else ''}".join(map(visible, message.split("\n")))
        _to_stderr(without_workflow_commands(f"{label}{lines}\n"))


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
