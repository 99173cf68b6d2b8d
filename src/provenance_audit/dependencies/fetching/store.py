"""The fetched wheels in the cache folder, which all projects share.

An entry is a folder that is made elsewhere and renamed into place, so a killed run or a second one never
shows half of it. Its seal says what it should hold, and an entry that differs is a miss.
"""

import os
import shutil
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from hashlib import blake2b
from pathlib import Path
from typing import NamedTuple

import msgspec

from provenance_audit.dependencies.locked.lock import Pin
from provenance_audit.dependencies.markers import PythonVersion
from provenance_audit.project import required_lines

MAX_BYTES = 2_000_000_000
SITE = "site-packages"

_SEAL = "seal.json"
_WORK = "work-"
_IN_USE_SECONDS = 3600  # another run may be reading what was used since then
_READ = (".py", ".pyi", ".pth", "py.typed")
_METADATA = ("METADATA", "RECORD", "entry_points.txt", "top_level.txt")
_COMPILED = (".so", ".pyd", ".pyc", ".pyx")  # only their names are read


class Seal(msgspec.Struct, frozen=True):
    entry: str = ""  # its folder's name
    made: float = 0.0
    listing: str = ""  # a digest of its files' paths and sizes
    size: int = 0
    # Of a wheel. Its own hash is one of `hashes`, if there are any.
    hashes: tuple[str, ...] = ()
    requires: tuple[str, ...] = ()
    # Of a resolution.
    versions: dict[str, str] = {}
    without_wheel: tuple[str, ...] = ()


class Wheel(NamedTuple):
    name: str
    seal: Seal

    @property
    def exists(self) -> bool:
        """That a release has none is kept too, or each run would ask again."""
        return not self.seal.without_wheel


class WheelStore:
    """Raises OSError if the folder cannot be written."""

    def __init__(self, cache: Path, python: PythonVersion) -> None:
        self.folder = cache.absolute() / "fetched-1"
        machine = os.uname().machine if hasattr(os, "uname") else os.environ.get("PROCESSOR_ARCHITECTURE")
        self._target = _digest(python, sys.platform, machine)[:8]
        self.has_grown = False

    def find(self, pin: Pin) -> Wheel | None:
        for entry in self._wheel_entries.get(self._stem(pin), ()):
            seal = self._seal(entry)
            if seal and (not pin.hashes or seal.without_wheel or set() < set(seal.hashes) <= set(pin.hashes)):
                return Wheel(pin.name, seal)
        return None

    def add(self, pin: Pin, unpacked: Path | None) -> Wheel:
        """`unpacked` is a site-packages folder, which is moved; or None for a release with no wheel."""
        staged = self.work_folder()
        seal = Seal(hashes=pin.hashes, without_wheel=() if unpacked else (pin.name,))
        if unpacked:
            _prune(unpacked)
            lines = [line for info in unpacked.glob("*.dist-info") for line in required_lines(str(info))]
            seal = msgspec.structs.replace(seal, requires=tuple(lines))
            unpacked.rename(staged / SITE)
        return Wheel(pin.name, self._publish(staged, f"{self._stem(pin)}-{_digest(pin.hashes)[:12]}", seal))

    def site_with(self, wheels: Sequence[Wheel]) -> Path | None:
        """A site-packages folder with all of them. None if one was damaged, and must be fetched again."""
        entries = sorted(wheel.seal.entry for wheel in wheels if wheel.exists)
        entry = f"set-{_digest(entries)}"
        if not self._is_whole(entry):
            if damaged := [each for each in entries if not self._is_whole(each)]:
                for each in damaged:
                    self._remove(each)
                self.__dict__.pop("_wheel_entries", None)
                return None
            staged = self.work_folder()
            (staged / SITE).mkdir()
            for each in entries:
                _link_files(self.folder / each / SITE, staged / SITE)
            self._publish(staged, entry, Seal())
        return self.folder / entry / SITE

    def resolution(self, question: object) -> Seal | None:
        return self._seal(self._resolution_entry(question))

    def add_resolution(
        self, question: object, versions: dict[str, str], without_wheel: Sequence[str]
    ) -> None:
        entry = self._resolution_entry(question)
        self._remove(entry)
        self._publish(self.work_folder(), entry, Seal(versions=versions, without_wheel=tuple(without_wheel)))

    def work_folder(self) -> Path:
        """On the entries' file system. If a killed run leaves it, `trim` takes it away."""
        self.folder.mkdir(parents=True, exist_ok=True)
        # The cache may lie in a checkout, where it must be neither committed nor audited.
        if not os.path.exists(self.folder / ".gitignore"):
            (self.folder / ".gitignore").write_text("*\n", encoding="utf-8")
        return Path(tempfile.mkdtemp(prefix=_WORK, dir=self.folder))

    def trim(self, limit: int = MAX_BYTES) -> None:
        """Remove what killed runs left, then the entries that were used longest ago."""
        entries = []
        for entry in self._entries():
            with suppress(OSError):
                seal = self._seal(entry, touch=False)
                entries.append((os.stat(self.folder / entry).st_mtime, seal.size if seal else None, entry))
        excess = sum(size or 0 for _, size, _ in entries) - limit
        for used, size, entry in sorted(entries, key=lambda found: found[0]):
            if (size is None or excess > 0) and used < time.time() - _IN_USE_SECONDS:
                self._remove(entry)
                excess -= size or 0

    def _stem(self, pin: Pin) -> str:
        return f"wheel-{pin.name[:60]}-{pin.version[:30]}-{_digest(pin.name, pin.version, self._target)[:12]}"

    def _resolution_entry(self, question: object) -> str:
        return f"resolution-{_digest(question, self._target)}"

    def _entries(self) -> list[str]:
        try:
            return sorted(name for name in os.listdir(self.folder) if name != ".gitignore")
        except OSError:
            return []

    @cached_property
    def _wheel_entries(self) -> dict[str, list[str]]:
        by_stem: dict[str, list[str]] = {}
        for entry in self._entries():
            by_stem.setdefault(entry.rpartition("-")[0], []).append(entry)
        return by_stem

    def _seal(self, entry: str, *, touch: bool = True) -> Seal | None:
        try:
            seal = msgspec.json.decode((self.folder / entry / _SEAL).read_bytes(), type=Seal)
        except (OSError, ValueError, msgspec.DecodeError):
            return None
        if touch:
            with suppress(OSError):
                os.utime(self.folder / entry)
        return seal if seal.entry == entry else None

    def _is_whole(self, entry: str) -> bool:
        seal = self._seal(entry)
        return seal is not None and _measure(self.folder / entry / SITE) == (seal.listing, seal.size)

    def _publish(self, staged: Path, entry: str, seal: Seal) -> Seal:
        listing, size = _measure(staged / SITE)
        seal = msgspec.structs.replace(seal, entry=entry, made=time.time(), listing=listing, size=size)
        (staged / _SEAL).write_bytes(msgspec.json.encode(seal))
        staged.chmod(self.folder.stat().st_mode & 0o7777)  # a temporary folder is private
        if os.path.lexists(self.folder / entry) and not self._is_whole(entry):
            self._remove(entry)
        try:
            staged.rename(self.folder / entry)
        except OSError:
            shutil.rmtree(staged, ignore_errors=True)
            if not self._is_whole(entry):  # else another run was quicker
                raise
        self.has_grown = True
        return seal

    def _remove(self, entry: str) -> None:
        doomed = self.work_folder()
        with suppress(OSError):
            os.rename(self.folder / entry, doomed / "entry")
        shutil.rmtree(doomed, ignore_errors=True)


def _digest(*parts: object) -> str:
    return blake2b(repr(parts).encode("utf-8", "backslashreplace"), digest_size=16).hexdigest()


def _files(folder: str, prefix: str = "") -> Iterator[tuple[str, int]]:
    with suppress(OSError), os.scandir(folder) as entries:
        for entry in entries:
            if not entry.is_dir(follow_symlinks=False):
                yield prefix + entry.name, entry.stat(follow_symlinks=False).st_size
            elif entry.name != "__pycache__":
                yield from _files(entry.path, f"{prefix}{entry.name}/")


def _measure(site: Path) -> tuple[str, int]:
    files = sorted(_files(str(site)))
    return _digest(files), sum(size for _, size in files)


def _prune(site: Path) -> None:
    """Most of a wheel's bytes are compiled code and data, which no audit reads."""
    for relative, _ in list(_files(str(site))):
        folder, _, name = relative.rpartition("/")
        if not name.endswith(_READ) and not (folder.endswith(".dist-info") and name in _METADATA):
            (site / relative).unlink()
            if name.endswith(_COMPILED):
                (site / relative).touch()


def _link_files(source: Path, target: Path) -> None:
    """Where two wheels hold one file, the first stays."""
    for folder, _, names in os.walk(source):
        place = os.path.join(target, os.path.relpath(folder, source))
        os.makedirs(place, exist_ok=True)
        for name in names:
            try:
                os.link(os.path.join(folder, name), os.path.join(place, name))
            except FileExistsError:
                pass
            except OSError:
                shutil.copyfile(os.path.join(folder, name), os.path.join(place, name))
