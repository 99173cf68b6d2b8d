"""The part of a report that lists one file's calls or names. It is written where the file is traced.

What can change while the file's answers hold is left as a blank, and filled in when the report is put
together: the lines of other files, and the distribution behind a library.
"""

import json
from array import array
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from provenance_audit.facts import Call, Symbol
from provenance_audit.locations import Step

# A listing is printable ASCII, so it holds neither of these.
_AROUND_BLANK, _BETWEEN_PIECES = "\0", "\1"


class Listed(NamedTuple):
    """What a listing is written from."""

    path: str
    module: str
    calls: Sequence[Call]
    symbols: Sequence[Symbol]
    lines: Callable[[], Mapping[tuple[int | None, int], str]]  # the source, by cell and line
    line_of: Callable[[Step], str]  # a step's line, or a blank for it


class Draft(NamedTuple):
    """A text with blanks, in which each piece that repeats is held once."""

    pieces: bytes
    order: bytes


class Listing(NamedTuple):
    name: str
    write: Callable[[Listed], list[str]]  # the pieces of the text
    reads_symbols: bool = False


def line_blank(number: int) -> str:
    return f"{_AROUND_BLANK}{number}{_AROUND_BLANK}"


def provider_blank(library_file: str) -> str:
    return f"{_AROUND_BLANK}{json.dumps(library_file)}{_AROUND_BLANK}"


class ProviderTexts(dict[bytes, bytes]):
    """What goes into each `provider_blank`."""

    def __init__(self, describe: Callable[[str], str]) -> None:
        self._describe = describe

    def __missing__(self, blank: bytes) -> bytes:
        text = self[blank] = self._describe(json.loads(blank)).encode()
        return text


def drafted(pieces: list[str]) -> Draft:
    numbers = {piece: number for number, piece in enumerate(dict.fromkeys(pieces))}
    order = array("I", map(numbers.__getitem__, pieces))
    return Draft(_BETWEEN_PIECES.join(numbers).encode(), order.tobytes())


def filled(draft: Draft, lines: Mapping[bytes, bytes], providers: Mapping[bytes, bytes]) -> bytes:
    parts = draft.pieces.split(_AROUND_BLANK.encode())
    parts[1::2] = [lines.get(blank) or providers[blank] for blank in parts[1::2]]
    pieces = b"".join(parts).split(_BETWEEN_PIECES.encode())
    return b"".join(map(pieces.__getitem__, array("I", draft.order)))
