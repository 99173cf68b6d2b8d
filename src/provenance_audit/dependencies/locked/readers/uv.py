"""uv.lock. Its markers stand on the requirements, so what is installed is what the members reach."""

from collections.abc import Iterable, Iterator
from typing import Any

from msgspec import Struct, field

from provenance_audit.dependencies.locked.lock import BadLock, Lock, Pin, any_of, edge, is_private
from provenance_audit.dependencies.locked.readers.shapes import check_version, shaped
from provenance_audit.dependencies.requirement import Requirement
from provenance_audit.similar_names import normalise


class _Edge(Struct):
    name: str
    version: str = ""  # given where the lock has several
    extra: tuple[str, ...] = ()
    marker: str = ""


class _File(Struct):
    hash: str = ""


class _Package(Struct, rename="kebab"):
    name: str
    source: dict[str, Any] = field(default_factory=lambda: {"registry": ""})
    version: str = ""
    resolution_markers: tuple[str, ...] = ()
    dependencies: tuple[_Edge, ...] = ()
    optional_dependencies: dict[str, tuple[_Edge, ...]] = field(default_factory=dict)
    dev_dependencies: dict[str, tuple[_Edge, ...]] = field(default_factory=dict)
    sdist: _File | None = None
    wheels: tuple[_File, ...] = ()


class _Manifest(Struct, rename="kebab"):
    members: tuple[str, ...] = ()
    # Of a workspace whose root is no package.
    requirements: tuple[_Edge, ...] = ()
    dependency_groups: dict[str, tuple[_Edge, ...]] = field(default_factory=dict)


class _Document(Struct):
    package: tuple[_Package, ...] = ()
    manifest: _Manifest | None = None


def read_uv_lock(path: str, data: dict[str, Any]) -> Lock:
    check_version(data.get("version"), data.get("package"), 1)
    document = shaped(data, _Document)
    manifest = document.manifest or _Manifest()
    pins = tuple(map(_pin, document.package))
    roots = list(_edges(manifest.requirements))
    for group in manifest.dependency_groups.values():
        roots += _edges(group)
    for package in document.package:
        if package.name in manifest.members or "." in package.source.values():
            roots.append(edge(package.name, package.optional_dependencies))
            for group in package.dev_dependencies.values():
                roots += _edges(group)
    names = {pin.name for pin in pins}
    for required in (*roots, *(required for pin in pins for required in pin.requires)):
        if required.name not in names:
            raise BadLock(f"it has no package {required.name[:80]}, which it lists as a dependency")
    return Lock(path, pins, roots=tuple(roots))


def _pin(package: _Package) -> Pin:
    requires = list(_edges(package.dependencies))
    for extra, edges in package.optional_dependencies.items():
        requires += _edges(edges, normalise(extra))
    return Pin(
        package.name,
        package.version,
        marker=any_of(package.resolution_markers),
        hashes=tuple(file.hash for file in package.wheels if file.hash),
        requires=tuple(requires),
        is_direct="registry" not in package.source,
        is_private=is_private(str(package.source.get("registry", ""))),
        lacks_wheel=package.sdist is not None and not package.wheels,
    ).checked()


def _edges(edges: Iterable[_Edge], for_extra: str = "") -> Iterator[Requirement]:
    for each in edges:
        required = edge(each.name, each.extra, each.marker, for_extra)
        yield required._replace(specifier=f"=={each.version}" if each.version else "")
