"""pdm.lock. A package that is asked for with extras has a second entry, which lists what they add."""

from collections.abc import Iterator
from typing import Any

from msgspec import Struct, field

from provenance_audit.dependencies.locked.lock import Lock, Pin, edge
from provenance_audit.dependencies.locked.readers.shapes import ListedFile, check_version, from_files, shaped
from provenance_audit.dependencies.requirement import Requirement, salvage_requirement
from provenance_audit.similar_names import normalise


class _Package(Struct):
    name: str
    version: str = ""
    marker: str = ""
    requires_python: str = ""
    extras: tuple[str, ...] = ()
    dependencies: tuple[str, ...] = ()
    files: tuple[ListedFile, ...] = ()
    path: str = ""
    url: str = ""
    git: str = ""
    hg: str = ""
    svn: str = ""
    bzr: str = ""


class _Metadata(Struct):
    files: dict[str, tuple[ListedFile, ...]] = field(default_factory=dict)  # before 4.3, by "name version"


class _Document(Struct):
    metadata: _Metadata = field(default_factory=_Metadata)
    package: tuple[_Package, ...] = ()


def read_pdm_lock(path: str, data: dict[str, Any]) -> Lock:
    metadata = shaped(data.get("metadata", {}), dict[str, Any])
    check_version(metadata.get("lock_version"), data.get("package"), 3, 4)
    document = shaped(data, _Document)
    pins: dict[tuple[str, str], Pin] = {}
    for package in sorted(document.package, key=lambda package: bool(package.extras)):
        pin = Pin(
            package.name,
            package.version,
            marker=package.marker,
            is_direct=any((package.path, package.url, package.git, package.hg, package.svn, package.bzr)),
            requires_python=package.requires_python,
        )
        files = package.files or document.metadata.files.get(f"{package.name} {package.version}", ())
        pin = pins.get((normalise(pin.name), pin.version)) or from_files(pin, files)
        pins[pin.name, pin.version] = pin._replace(requires=(*pin.requires, *_requires(package)))
    return Lock(path, tuple(pins.values()))


def _requires(package: _Package) -> Iterator[Requirement]:
    for required in filter(None, map(salvage_requirement, package.dependencies)):
        for extra in package.extras or [""] if required.name != normalise(package.name) else ():
            yield edge(required.name, required.extras, required.marker.strip(), normalise(extra))
