"""poetry.lock, in formats 1 and 2."""

from collections.abc import Iterator
from typing import Any

from msgspec import Struct, field

from provenance_audit.dependencies.locked.lock import BadLock, Lock, Pin, any_of, edge, is_private
from provenance_audit.dependencies.locked.readers.shapes import ListedFile, check_version, from_files, shaped
from provenance_audit.dependencies.requirement import Requirement, salvage_requirement
from provenance_audit.dependencies.specifiers import from_poetry
from provenance_audit.similar_names import normalise


class _Edge(Struct):
    extras: tuple[str, ...] = ()
    markers: str = ""
    optional: bool = False


class _Source(Struct):
    type: str = "legacy"  # an index
    url: str = ""


class _Package(Struct, rename="kebab"):
    name: str
    version: str
    python_versions: str = ""
    markers: str | dict[str, str] = ""  # by group, where they differ
    groups: tuple[str, ...] = ()
    files: tuple[ListedFile, ...] = ()
    dependencies: dict[str, str | _Edge | tuple[_Edge, ...]] = field(default_factory=dict)
    extras: dict[str, tuple[str, ...]] = field(default_factory=dict)
    source: _Source = field(default_factory=_Source)


class _Metadata(Struct):
    files: dict[str, tuple[ListedFile, ...]] = field(default_factory=dict)  # format 1 has them here


class _Document(Struct):
    metadata: _Metadata = field(default_factory=_Metadata)
    package: tuple[_Package, ...] = ()


def read_poetry_lock(path: str, data: dict[str, Any]) -> Lock:
    metadata = shaped(data.get("metadata", {}), dict[str, Any])
    check_version(metadata.get("lock-version", "1.0" if metadata else None), data.get("package"), 1, 2)
    document = shaped(data, _Document)
    if not metadata and any(package.python_versions for package in document.package):
        raise BadLock("it was cut short, before `[metadata]`")
    files = {normalise(name): listed for name, listed in document.metadata.files.items()}
    return Lock(path, tuple(_pin(each, files.get(normalise(each.name), ())) for each in document.package))


def _pin(package: _Package, files: tuple[ListedFile, ...]) -> Pin:
    markers = package.markers
    if isinstance(markers, dict):
        markers = any_of(markers.values()) if markers.keys() >= set(package.groups) else ""
    pin = Pin(
        package.name,
        package.version,
        marker=markers,
        requires=tuple(_requires(package)),
        is_direct=package.source.type != "legacy",
        is_private=is_private(package.source.url),
        requires_python=from_poetry(package.python_versions) or ">=0",
    )
    return from_files(pin, package.files or files)


def _requires(package: _Package) -> Iterator[Requirement]:
    for name, value in package.dependencies.items():
        for each in value if isinstance(value, tuple) else [_Edge() if isinstance(value, str) else value]:
            if not each.optional:
                yield edge(name, each.extras, each.markers)
    for extra, lines in package.extras.items():
        for required in filter(None, map(salvage_requirement, lines)):
            yield edge(required.name, required.extras, for_extra=normalise(extra))
