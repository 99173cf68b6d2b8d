"""The member names of a library's classes, by a quick scan of its text."""

import os
import re
from collections.abc import Iterator

from provenance_audit.index import UnreadableSource, read_bytes
from provenance_audit.resolve import Vocabulary
from provenance_audit.resolve import values as v
from provenance_audit.tracing.packing import pack
from provenance_audit.tracing.store import Store, digest, tool_digest

_CLASS = re.compile(rb"\nclass (\w+)([^:]{0,500}):")
_WORD = re.compile(rb"\w+")
_MEMBER = re.compile(rb"\n    (?:(?:async )?def (\w+)|(\w+) ?[:=]| +self\.(\w+) ?[:=])")
_SKIPPED = frozenset({"tests", "test", "testing", "__pycache__", "locale", "_vendor", "vendor", "vendored"})
# Some libraries ship tens of thousands of generated modules; those nearest the top are the ones in use.
_MAX_FILES = 1500


def vocabulary(store: Store, module: v.Module) -> Vocabulary:
    sizes = sorted(_sources(module), key=lambda pair: (pair[0].count(os.sep), pair[0]))[:_MAX_FILES]
    name = digest(tool_digest(), b"vocabulary", pack(sizes))
    stored = store.read(name, Vocabulary)
    if stored is None:
        stored = _scan([path for path, _ in sizes], _text(module.file.path) if module.file else b"")
        store.write(name, stored)
    return stored


def _sources(module: v.Module) -> Iterator[tuple[str, int]]:
    paths = [module.file.path] if module.file and not module.folders else []
    for top in (*module.folders, *module.stub_folders):
        for folder, inner, names in os.walk(top):
            inner[:] = [name for name in inner if name not in _SKIPPED and name.isidentifier()]
            paths += [os.path.join(folder, name) for name in names if name.endswith((".py", ".pyi"))]
    return ((path, os.path.getsize(path)) for path in paths if os.path.isfile(path))


def _scan(paths: list[str], front_page: bytes) -> Vocabulary:
    methods: set[bytes] = set()
    members: dict[bytes, set[bytes]] = {}
    bases: dict[bytes, list[bytes]] = {}
    for path in paths:
        pieces = _CLASS.split(b"\n" + _text(path))
        for name, listed, body in zip(pieces[1::3], pieces[2::3], pieces[3::3], strict=True):
            found = _MEMBER.findall(body)
            methods.update(method for method, _, _ in found)
            members.setdefault(name, set()).update(map(b"".join, found))
            bases.setdefault(name, []).extend(_WORD.findall(listed))
    exported = []
    for name in sorted(members.keys() & set(_WORD.findall(front_page))):
        family = [name]
        for each in family:
            family += [base for base in bases[each] if base in members and base not in family]
        exported.append(_decoded(set().union(*[members[each] for each in family])))
    return Vocabulary(_decoded(methods), _decoded(set().union(*members.values())), tuple(exported))


def _text(path: str) -> bytes:
    try:
        return read_bytes(path)
    except UnreadableSource:
        return b""


def _decoded(names: set[bytes]) -> frozenset[str]:
    return frozenset(name.decode() for name in names)
