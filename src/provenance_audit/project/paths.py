"""Paths as the project's records hold them: strings from the root, with `/`. The root is ""."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

_Item = TypeVar("_Item")


def parent_of(path: str) -> str:
    return path.rpartition("/")[0]


def name_of(path: str) -> str:
    return path.rpartition("/")[2]


def joined(folder: str, name: str) -> str:
    return f"{folder}/{name}" if folder else name


def folders_above(path: str) -> Iterator[str]:
    """Nearest first, ending with the root."""
    while path:
        path = parent_of(path)
        yield path


def inside_folder(items: Sequence[_Item], folder: str, path_of: Callable[[_Item], str]) -> Sequence[_Item]:
    """Of items that are sorted by path."""
    # "0" is the character after "/".
    return items[
        bisect_left(items, f"{folder}/", key=path_of) : bisect_left(items, f"{folder}0", key=path_of)
    ]
