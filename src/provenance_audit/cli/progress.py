"""Shows how far a long run has come. A short run shows nothing."""

import time
from collections.abc import Callable
from contextlib import ExitStack
from typing import TextIO


class ProgressBar:
    """For a terminal: a bar for each activity."""

    DELAY = 0.5  # seconds

    def __init__(self, terminal: TextIO) -> None:
        self._terminal = terminal
        self._due = time.monotonic() + self.DELAY
        self._open_bar = ExitStack()
        self._task: tuple[str, int] | None = None

    def show(self, activity: str, done: int, total: int) -> None:
        if time.monotonic() < self._due:
            return
        if self._task != (activity, total):
            import click

            self.close()
            bar = click.progressbar(length=total, label=activity, show_pos=True, file=self._terminal)
            self._bar = self._open_bar.enter_context(bar)
            self._task = activity, total
        self._bar.update(done - self._bar.pos)

    def close(self) -> None:
        self._open_bar.close()
        self._task = None


class ProgressLines:
    """For a log, which keeps every line and so gets few. Click's bar would print only its label there."""

    DELAY = 3.0  # seconds
    INTERVAL = 10.0

    def __init__(self, write: Callable[[str], None]) -> None:
        self._write = write
        self._due = time.monotonic() + self.DELAY

    def show(self, activity: str, done: int, total: int) -> None:
        if (now := time.monotonic()) >= self._due:
            self._due = now + self.INTERVAL
            self._write(f"{activity} {done:,}/{total:,}\n")

    def close(self) -> None:
        """Each line is complete as it is written."""
