"""Where else a name occurs in a library and in those that extend it, by a search of their text.

An object can be of a subclass that no annotation names, and any code can store an attribute on it.
The cache need not note these files: a change of an installed version drops all its answers.
"""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from provenance_audit.index import UnreadableSource, read_bytes
from provenance_audit.resolve import INSTALLED, Resolver
from provenance_audit.resolve import values as v

_SKIPPED = frozenset({"tests", "__pycache__", "locale"})
_CLASS = re.compile(rb"\nclass (\w+)((?:[(\[][^:]{0,500})?):")
_MEMBER = re.compile(rb"\n    (?:async )?(?:def )?(\w+)(?: ?[:=]|[(\[])")
_FIELD = re.compile(rb"self\.(\w+) ?[:=]")
_STORES = (
    re.compile(rb"\.(?<!\bself\.)(\w++)(?: ?|: [^=\n]+|,[\w., ]+)=[^=]"),
    re.compile(rb"""setattr\w*\((?:[^,\n]+, *)?["'](\w+)["']"""),
    re.compile(rb"""__dict__\[["'](\w+)["']"""),
)
_RENAMED = re.compile(rb" ([A-Z]\w*) as (_*[A-Z]\w*)")
_REQUIRES = re.compile(rb"\nRequires-Dist: *([\w.-]+)(?![^\n]*extra *==)")


class Package:
    def __init__(self, places: tuple[str, ...]) -> None:
        self._paths = [path for place in places for path in _files_under(place)]

    @cached_property
    def _sources(self) -> list[bytes]:
        return [b"\n" + _content(path) for path in self._paths if path.endswith((".py", ".pyi"))]

    @cached_property
    def stored(self) -> set[str]:
        """The attributes that it sets on objects other than `self`."""
        return {name.decode() for data in self._sources for each in _STORES for name in each.findall(data)}

    def stores_on(self, holder: str, name: str) -> bool:
        forms = [
            each.encode()
            for each in (f"{holder}.{name} = ", f'({holder}, "{name}", ', f"({holder}, '{name}', ")
        ]
        return any(form in data for data in self._sources for form in forms)

    def spells(self, name: str) -> bool:
        """As anything that could give the name to an object: a definition, an assignment or a string."""
        before = rf"""(?:(?<=def {name})|(?<=class {name})|(?<=import {name})|(?<=as {name}))\b"""
        after = rf"""(?<!\w{name})(?: *= | *: |(?<=["':.]{name})["'])"""
        word, pattern = name.encode(), re.compile(f"{name}(?:{before}|{after})".encode())
        return any(word in data and pattern.search(data) for data in self._sources)

    def mentions(self, name: str) -> bool:
        word, pattern = name.encode(), re.compile(rf"{name}\b(?<!\w{name})".encode())
        return any(word in data and pattern.search(data) for data in self._sources)

    def compiled_code_spells(self, name: str) -> bool:
        word = name.encode() + b"\0"
        for path in self._paths:
            with suppress(OSError):
                if path.endswith((".so", ".pyd")) and word in Path(path).read_bytes():
                    return True
        return False

    @cached_property
    def definers(self) -> dict[str, set[str]]:
        """The classes that have a member of each name."""
        table: dict[str, set[str]] = {}
        for pieces in map(_CLASS.split, self._sources):
            for cls, body in zip(pieces[1::3], pieces[3::3], strict=True):
                for name in {*_MEMBER.findall(body), *_FIELD.findall(body)}:
                    table.setdefault(name.decode(), set()).add(cls.decode())
        return table

    @cached_property
    def heirs(self) -> dict[str, set[str]]:
        """The classes that list a name among their bases, and the names that it is imported as."""
        table: dict[str, set[str]] = {}
        for data in self._sources:
            for cls, listed in _CLASS.findall(data):
                for base in re.findall(rb"\w+", re.sub(rb"\[[^()]*?\]", b"", listed)):
                    table.setdefault(base.decode(), set()).add(cls.decode())
            for name, alias in _RENAMED.findall(data) if b" as " in data else ():
                table.setdefault(name.decode(), set()).add(alias.decode())
        return table


def _files_under(place: str) -> Iterator[str]:
    if os.path.isfile(place):
        yield place
    for folder, inner, names in os.walk(place, followlinks=True):
        inner[:] = [name for name in inner if name not in _SKIPPED and name.isidentifier()]
        yield from (os.path.join(folder, name) for name in names)


def _content(path: str) -> bytes:
    try:
        return read_bytes(path)
    except UnreadableSource:
        return b""


def package(world: Resolver, library: str) -> Package:
    module = world.finder.find(library)
    is_installed = module is not None and module.place == INSTALLED
    places = module.folders or (module.source or "",) if module and is_installed else ()
    return world.fact(Package, places)


def libraries_of(classes: Iterable[v.Class]) -> list[str]:
    return list(dict.fromkeys([each.file.library for each in classes if each.file.place == INSTALLED]))


def family(world: Resolver, libraries: list[str]) -> Iterator[Package]:
    """The libraries, and then those that require one of them."""
    yield from (package(world, library) for library in libraries)
    extensions = world.fact(_extensions, world.project.environment.site_packages)
    others = {name for library in libraries for name in extensions.get(library.partition(".")[0], ())}
    yield from (package(world, name) for name in sorted(others.difference(libraries)))


def imported(world: Resolver) -> Iterator[Package]:
    """The libraries that the project imports by their top name."""
    return (
        package(world, name) for name in world.finder.installed_names() if world.any_with("mentioned", name)
    )


def _extensions(site_packages: tuple[Path, ...]) -> dict[str, set[str]]:
    """By top name, the top names of the distributions that require its own."""
    tops: dict[str, set[str]] = {}
    requires: dict[str, list[bytes]] = {}
    for folder in [each for site in site_packages for each in site.glob("*.dist-info")]:
        name = _normalised(folder.name.partition("-")[0])
        listed = re.findall(rb"(?m)^(\w+)(?:/|\.py,)", _content(str(folder / "RECORD")))
        tops[name] = {each.decode() for each in set(listed)} - _SKIPPED
        requires[name] = _REQUIRES.findall(_content(str(folder / "METADATA")))
    table: dict[str, set[str]] = {}
    for name, required in requires.items():
        for top in [top for each in required for top in tops.get(_normalised(each.decode()), ())]:
            table.setdefault(top, set()).update(tops[name])
    return table


def _normalised(name: str) -> str:
    return re.sub(r"[-_.]+", "_", name).lower()


def subclasses_with(world: Resolver, cls: v.Class, name: str) -> list[str]:
    """The installed classes below one that define a name, or that take it from another of their bases."""
    packages = list(family(world, libraries_of([cls])))
    definers = {each for found in packages for each in found.definers.get(name, ())}
    ancestors = {each.scope.name for each in world.order(cls)[1:] if isinstance(each, v.Class)}
    below = _below(packages, {cls.scope.name})
    mixed_in = _below(packages, definers - ancestors - below - {cls.scope.name})
    return sorted(below & (definers | mixed_in))


def _below(packages: list[Package], names: set[str]) -> set[str]:
    found: set[str] = set()
    while names:
        names = {heir for name in names for each in packages for heir in each.heirs.get(name, ())} - found
        found |= names
    return found
