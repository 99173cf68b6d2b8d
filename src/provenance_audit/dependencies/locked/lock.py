"""What one lock file says, whatever its format."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from provenance_audit.dependencies.markers import PythonVersion, admits, marker_holds, newest_patch
from provenance_audit.dependencies.requirement import NAME, Requirement
from provenance_audit.similar_names import normalise

_VERSION = re.compile(r"v?\d[\w.!+-]*", re.ASCII)
_HASH = re.compile(r"[a-z0-9_]+:[0-9a-f]+")
_PUBLIC_INDEX = re.compile(r"https?://(?:pypi\.org|pypi\.python\.org)(?:/|$)")


class BadLock(ValueError):
    """The cause, without the file's name."""


class UnknownLockVersion(BadLock):
    def __init__(self, found: object, known: str) -> None:
        super().__init__(f"its format has version {str(found)[:20]}, and this release reads {known}")


class Pin(NamedTuple):
    name: str  # normalised
    version: str  # "" for some that are direct
    marker: str = ""
    hashes: tuple[str, ...] = ()  # as "sha256:..."
    requires: tuple[Requirement, ...] = ()
    is_direct: bool = False  # from a path, a URL or a repository
    is_private: bool = False  # from another index than the public one
    lacks_wheel: bool = False  # the lock lists its files, and none is a wheel
    requires_python: str = ""

    def checked(self) -> "Pin":
        """These go into the installer's input, where other text could be an option or a URL."""
        if not re.fullmatch(NAME, self.name):
            raise BadLock(f"{self.name[:80]!r} is not the name of a distribution")
        if not self.is_direct and not _VERSION.fullmatch(self.version):
            raise BadLock(f"{self.name} has no valid version")
        hashes = tuple(sorted({digest.lower() for digest in self.hashes}))
        if not all(map(_HASH.fullmatch, hashes)):
            raise BadLock(f"{self.name} has a hash that is not of the form `sha256:` and hex digits")
        return self._replace(name=normalise(self.name), hashes=hashes)


class Lock(NamedTuple):
    path: str
    pins: tuple[Pin, ...]
    # A tool resolved it, so what a wheel requires and the lock lacks was left out on purpose.
    is_complete: bool = True
    # Where markers stand on the requirements and not on the pins: what the project itself asks for.
    roots: tuple[Requirement, ...] = ()
    # Of a constraints file. They hold for a distribution, and do not ask for it.
    limits: tuple[Requirement, ...] = ()
    only_limits: bool = False
    is_private: bool = False  # it names an index in place of the public one
    names_extras: bool = True  # its `requires` say which extra asks for them

    def pins_for(self, python: PythonVersion) -> dict[str, Pin]:
        """Those that an installer would choose."""
        chosen: dict[str, Pin] = {}
        for pin in self._reached(python) if self.roots else self.pins:
            if not marker_holds(pin.marker, python):
                continue
            # Old Poetry locks list a name's versions in rising order, with no markers.
            if pin.name not in chosen or (
                pin.requires_python and admits(pin.requires_python, newest_patch(python))
            ):
                chosen[pin.name] = pin
        return chosen

    def _reached(self, python: PythonVersion) -> Iterator[Pin]:
        by_name: dict[str, list[Pin]] = {}
        for pin in self.pins:
            by_name.setdefault(pin.name, []).append(pin)
        pending = list(self.roots)
        seen = set(pending)
        for wanted in pending:  # grows while it is read
            for pin in by_name.get(wanted.name, ()) if marker_holds(wanted.marker, python) else ():
                if wanted.specifier in ("", f"=={pin.version}"):
                    yield pin
                    for required in pin.requires:
                        extras = required.for_extras[:1] if required.marker.startswith("extra ==") else ()
                        if required not in seen and wanted.extras.issuperset(extras):
                            seen.add(required)
                            pending.append(required)


def edge(name: str, extras: Iterable[str] = (), marker: str = "", for_extra: str = "") -> Requirement:
    """A requirement of one pin on another, as a wheel's metadata would put it."""
    tests = [f"extra == '{for_extra}'"] * bool(for_extra) + [f"({marker})"] * bool(marker)
    return Requirement(normalise(name), frozenset(map(normalise, extras)), " and ".join(tests))


def any_of(markers: Iterable[str]) -> str:
    return " or ".join(f"({marker})" for marker in markers)


def is_private(index: str) -> bool:
    return bool(index) and not _PUBLIC_INDEX.match(index)
