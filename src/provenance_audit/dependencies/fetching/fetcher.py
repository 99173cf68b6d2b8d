"""Gets wheels and resolutions from the cache, and from the index what the cache lacks."""

import os
import shutil
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from provenance_audit.dependencies.fetching.failures import Failure, FetchError
from provenance_audit.dependencies.fetching.options import FetchOptions
from provenance_audit.dependencies.fetching.resolving import Answer, Question, resolve
from provenance_audit.dependencies.fetching.store import Wheel, WheelStore
from provenance_audit.dependencies.locked.lock import Pin
from provenance_audit.dependencies.markers import PythonVersion
from provenance_audit.errors import AuditError
from provenance_audit.phrases import first_few
from provenance_audit.textfiles import os_cause

if TYPE_CHECKING:
    from provenance_audit.dependencies.fetching.index_settings import IndexSettings
    from provenance_audit.dependencies.fetching.installer import Installer

_AT_ONCE = 8
_ERRORS_SHOWN = 5
_NAMES_SHOWN = 20


class Fetcher:
    def __init__(self, python: PythonVersion, options: FetchOptions) -> None:
        self._python = python
        self._options = options
        self._store = WheelStore(options.cache, python)
        self._work: Path | None = None
        self._pins: dict[str, Pin] = {}
        self.wheels: dict[str, Wheel] = {}
        self.unread: dict[str, str] = {}  # why, by name
        self._outage: FetchError | None = None

    @cached_property
    def settings(self) -> "IndexSettings":
        from provenance_audit.dependencies.fetching.index_settings import IndexSettings

        return IndexSettings(os.environ)

    @cached_property
    def installer(self) -> "Installer":
        from provenance_audit.dependencies.fetching.installer import Installer

        settings = self.settings
        self._work = self._store.work_folder()
        return Installer(self._work, self._python, settings)

    def has(self, pin: Pin) -> bool:
        return self._store.find(pin) is not None

    def fetch(self, pins: Sequence[Pin]) -> None:
        """Each ends up in `wheels` or in `unread`."""
        lacking = []
        for pin in pins:
            self._pins[pin.name] = pin
            if wheel := self._store.find(pin):
                self._take(wheel)
            else:
                lacking.append(pin)
        if errors := self._download(lacking) if lacking else []:
            self.give_up(errors)

    def resolve(self, questions: Sequence[Question], fresh_seconds: float) -> Answer:
        """An older answer is asked for again, and serves while the index is out of reach."""
        key = [question.key for question in questions]
        # Each project excludes its own name.
        in_any_project = [question._replace(excluded=()).key for question in questions]
        kept, keys = self._store.resolution(key), [key, in_any_project]
        if kept and time.time() - kept.made < fresh_seconds:
            return Answer(kept.versions, kept.without_wheel)
        try:
            if self._outage:
                raise FetchError(
                    Failure.INDEX, (each.name for each in questions[0].wanted), str(self._outage)
                )
            answer = resolve(self.installer, questions)
        except (FetchError, OSError):
            kept = kept or self._store.resolution(in_any_project)
            if kept is None or not kept.versions.keys().isdisjoint(questions[0].excluded):
                raise
            answer, keys = Answer(kept.versions, kept.without_wheel), [key]
        with suppress(OSError):  # another run may be writing the same
            for each in keys:
                self._store.add_resolution(each, *answer)
        return answer

    def give_up(self, errors: Sequence[FetchError]) -> None:
        """Raises, unless the options tolerate it."""
        names = list(dict.fromkeys(name for error in errors for name in error.names))
        # An index that is down fails them all in the same words.
        told = [error for error in errors if error.kind is not Failure.INDEX][:_ERRORS_SHOWN]
        told += [error for error in errors if error.kind is Failure.INDEX][:1]
        lines = list(map(str, told))
        if others := [name for name in names if all(name not in error.names for error in told)]:
            lines.append(f"also not fetched: {first_few(others, _NAMES_SHOWN)}")
        if self._options.tolerate is None:
            raise FetchError(told[0].kind, names, "\n".join(lines))
        self._options.tolerate("\n".join(lines))
        self.unread |= {name: error.kind.value for error in errors for name in error.names}

    def site_packages(self) -> Path:
        """With every wheel that was fetched."""
        for _ in range(2):
            if site := self._store.site_with(list(self.wheels.values())):
                return site
            pins, self.wheels = [self._pins[name] for name in self.wheels], {}
            self.fetch(pins)
        raise AuditError(
            f"{self._store.folder}: fetched files change as they are written; remove that folder"
        )

    def close(self) -> None:
        if self._work:
            shutil.rmtree(self._work, ignore_errors=True)
        if self._store.has_grown:
            self._store.trim()

    def _take(self, wheel: Wheel) -> None:
        if wheel.exists:
            self.wheels[wheel.name] = wheel
        else:
            self.unread[wheel.name] = Failure.NO_WHEEL.value

    def _download(self, pins: Sequence[Pin]) -> list[FetchError]:
        from concurrent.futures import ThreadPoolExecutor, as_completed

        installer, errors = self.installer, []
        # One command for each: a release with no wheel would fail them all, and each gets a folder.
        pool = ThreadPoolExecutor(_AT_ONCE)
        try:
            tasks = [pool.submit(self._download_one, installer, pin) for pin in pins]
            for done, task in enumerate(as_completed(tasks), 1):
                try:
                    self._take(task.result())
                except FetchError as error:
                    errors.append(error)
                if self._options.progress:
                    self._options.progress("Fetching", done, len(pins))
        finally:
            pool.shutdown(cancel_futures=True)
        return sorted(errors, key=lambda error: (error is not self._outage, error.names))

    def _download_one(self, installer: "Installer", pin: Pin) -> Wheel:
        if self._outage:  # each would wait as long again
            raise FetchError(Failure.INDEX, [pin.name], str(self._outage))
        try:
            return self._store.add(pin, installer.unpack(pin))
        except FetchError as error:
            if error.kind is Failure.NO_WHEEL:
                return self._store.add(pin, None)
            if error.is_outage:
                self._outage = error
            raise


@contextmanager
def open_fetcher(python: PythonVersion, options: FetchOptions) -> Iterator[Fetcher]:
    fetcher = Fetcher(python, options)
    try:
        try:
            yield fetcher
        finally:
            fetcher.close()
    except OSError as error:
        raise AuditError(
            f"cannot keep fetched libraries in {options.cache}: {os_cause(error)}; choose another --cache-dir"
        ) from None
