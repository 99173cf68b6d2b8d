"""Pipfile.lock. It does not say who requires what."""

from typing import Any

from msgspec import Struct, field

from provenance_audit.dependencies.locked.lock import Lock, Pin, is_private
from provenance_audit.dependencies.locked.readers.shapes import check_version, shaped


class _Package(Struct):
    version: str = ""  # "==1.0"
    markers: str | None = None
    hashes: tuple[str, ...] = ()
    index: str = ""
    path: str = ""
    file: str = ""
    git: str = ""
    hg: str = ""
    svn: str = ""
    bzr: str = ""


class _Source(Struct):
    name: str = ""
    url: str = ""


class _Meta(Struct):
    spec: Any = field(name="pipfile-spec", default=None)
    sources: tuple[_Source, ...] = ()


def read_pipfile_lock(path: str, data: Any) -> Lock:
    data = shaped(data, dict[str, Any])
    meta = shaped(data.get("_meta", {}), _Meta)
    check_version(meta.spec, data.get("default"), 6)
    indexes = {source.name: source.url for source in meta.sources}
    indexes[""] = meta.sources[0].url if meta.sources else ""
    pins = []
    for category in sorted(data.keys() - {"_meta"}, key=lambda name: (name != "default", name)):
        for name, package in shaped(data[category], dict[str, _Package]).items():
            pin = Pin(
                name,
                package.version.lstrip("="),
                marker=package.markers or "",
                hashes=package.hashes,
                is_direct=any(
                    (package.path, package.file, package.git, package.hg, package.svn, package.bzr)
                ),
                is_private=is_private(indexes.get(package.index, "")),
            )
            pins.append(pin.checked())
    return Lock(path, tuple(pins))
