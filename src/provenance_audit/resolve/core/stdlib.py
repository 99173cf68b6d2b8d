"""Which modules a Python version ships, and where typeshed describes them."""

import os
import sys
from functools import cache
from importlib.util import find_spec

# Typeshed describes it with the standard library, but it is installed like any other.
_NOT_SHIPPED = frozenset({"typing_extensions", "mypy_extensions"})
_PUBLIC_NAMES = {
    "posixpath": "os",
    "ntpath": "os",
    "genericpath": "os",
    "posix": "os",
    "nt": "os",
    "_thread": "threading",
}


@cache
def typeshed_folder() -> str:
    spec = find_spec("typeshed_client")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("typeshed_client")
    return os.path.join(os.path.dirname(spec.origin), "typeshed")


@cache
def _versions() -> dict[str, tuple[tuple[int, ...], ...]]:
    with open(os.path.join(typeshed_folder(), "VERSIONS"), encoding="utf-8") as file:
        rows = [line.partition("#")[0].strip().split(": ") for line in file]
    return {
        row[0]: tuple(tuple(map(int, (end or "99.0").split("."))) for end in row[1].split("-"))
        for row in rows
        if len(row) == 2
    }


def is_stdlib(top_name: str, python_version: tuple[int, int]) -> bool:
    if top_name in _NOT_SHIPPED:
        return False
    if versions := _versions().get(top_name):
        return versions[0] <= python_version <= versions[1]
    return top_name in sys.stdlib_module_names


def public_name(top_name: str) -> str:
    """`_io` is known to its users as `io`."""
    stripped = top_name.lstrip("_")
    return _PUBLIC_NAMES.get(top_name) or (stripped if stripped in _versions() else top_name)
