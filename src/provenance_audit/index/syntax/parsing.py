"""Parses with tree-sitter, and mends the places where its grammar differs from CPython's.

A mend swaps bytes for as many others, so offsets hold and names are still read from the real text.
"""

import re
import warnings
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import tree_sitter_python
from tree_sitter import Language, Node, Parser, Range

from provenance_audit.index.records.model import Flaw
from provenance_audit.index.text.lexing import tokens

# `type(x).y = 1` would be read as a type alias, and `print >>f, x` as Python 2.
_TYPE_AS_NAME = re.compile(rb"type(?=[ \t]*[(\[])")
_PRINT_AS_NAME = re.compile(rb"print(?=[ \t]*>>)")
_STARS = re.compile(rb"\s*(\*\*?)")
# Outside brackets, and in a target, the grammar allows a star only before a name: `x = 1, *(a or b)`.
_STAR_BEFORE_NO_NAME = rb"[ \t]*(\*)(?=[ \t]*[(\[{'\"])"
_STAR_IN_LINE = re.compile(rb"(?:[,=(\[]|\b(?:return|yield|in|for))" + _STAR_BEFORE_NO_NAME)
_LEADING_STAR = re.compile(_STAR_BEFORE_NO_NAME)
_FOR = re.compile(rb"\bfor\b")
_LAZY_IMPORT = re.compile(rb"\b(lazy[ \t]+)(import|from)\b")
_TYPE_PARAMETERS = re.compile(rb"\b(?:class|def|type)[ \t]+[\w\x80-\xff]+[ \t]*(?=\[)")
_TOP_LEVEL_START = re.compile(rb"(?!(?:else|elif|except|finally)\b)[A-Za-z_@\x80-\xff]")


class Parsed(NamedTuple):
    roots: list[Node]  # several when the file was parsed in pieces, around an error
    problem: Flaw | None = None


@cache
def language() -> Language:
    return Language(tree_sitter_python.language())


def parse(data: bytes) -> Parsed:
    renamed = _PRINT_AS_NAME.sub(b"_rint", _TYPE_AS_NAME.sub(b"_ype", data))
    root = Parser(language()).parse(renamed).root_node
    if not root.has_error:
        return Parsed([root])
    renamed = _without_newer_syntax(renamed)
    root = Parser(language()).parse(_with_brackets_on_one_line(renamed)).root_node
    if not root.has_error:
        return Parsed([root])
    rejected = cpython_error(data)
    if rejected is None:
        return Parsed([root])
    roots = [parse_range(renamed, start, end) for start, end in _top_level_pieces(renamed)]
    broken = next((piece for piece in roots if piece.has_error), root)
    # The running Python may be older than the file, so its verdict counts only where both agree.
    agrees = broken.start_byte <= rejected.offset <= broken.end_byte + 1
    return Parsed(roots, rejected if agrees else Flaw(_first_error(broken), "invalid syntax"))


def parse_range(data: bytes, start: int, end: int) -> Node:
    ranges = [Range((0, 0), (end - start, 0), start, end)]
    return Parser(language(), included_ranges=ranges).parse(data).root_node


def cpython_error(data: bytes) -> Flaw | None:
    """Where and why the running Python's parser rejects the text. Nothing is run."""
    import ast

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            ast.parse(data.decode("utf-8", "replace"))
    except SyntaxError as error:
        lines = data.split(b"\n")
        number = min(max(error.lineno or 1, 1), len(lines))
        before = lines[number - 1].decode("utf-8", "replace")[: max((error.offset or 1) - 1, 0)]
        return Flaw(sum(len(line) + 1 for line in lines[: number - 1]) + len(before.encode()), error.msg)
    except (ValueError, RecursionError, MemoryError):
        return Flaw(0, "invalid syntax")
    return None


def _without_newer_syntax(data: bytes) -> bytes:
    mended = bytearray(_LAZY_IMPORT.sub(lambda match: match[2] + b" " * len(match[1]), data))
    for header in _TYPE_PARAMETERS.finditer(data):
        for match, depth in tokens(data, header.end()):
            if depth == 0 or match.start() > header.end() + 5000:
                break
            if depth == 1 and match[0] == b"=":
                # A default is read as one more bound, where the star of `*Ts = *tuple[int]` has no place.
                mended[match.start()] = ord(":")
                if star := _STARS.match(data, match.end()):
                    mended[star.start(1) : star.end()] = b" " * len(star[1])
    starts = [0, *(match.end() for match, depth in tokens(data) if depth == 0 and match[0] == b"\n")]
    leading = filter(None, (_LEADING_STAR.match(data, start) for start in starts))
    bare_stars = [match.span(1) for match in (*leading, *_STAR_IN_LINE.finditer(data))]
    for start, end in (*bare_stars, *_stars_of_comprehensions(data)):
        mended[start:end] = b" " * (end - start)
    return bytes(mended)


def _stars_of_comprehensions(data: bytes) -> Iterator[tuple[int, int]]:
    """`[*row for row in rows]`."""
    stars: list[re.Match[bytes] | None] = []
    position = 0
    for match, depth in tokens(data):
        if stars and (star := stars[-1]) and _FOR.search(data, position, match.start()):
            stars[-1] = None
            yield star.span(1)
        position = match.end()
        if depth > len(stars):
            stars.append(_STARS.match(data, position))
        del stars[depth:]


def _with_brackets_on_one_line(data: bytes) -> bytes:
    """The grammar ends a block at a continuation line that is indented less than it."""
    mended = bytearray(data)
    for match, depth in tokens(data):
        if depth and match[0][:1] in b"\n#\\":
            mended[match.start() : match.end()] = b" " * len(match[0])
    return bytes(mended)


def _top_level_pieces(data: bytes) -> Iterator[tuple[int, int]]:
    """An unclosed bracket would otherwise swallow the rest of the file."""
    starts = [0]
    last = 0
    for match, _ in tokens(data):
        if match[0] == b"\n" and _TOP_LEVEL_START.match(data, match.end()):
            if data[last : last + 1] != b"@":
                starts.append(match.end())
            last = match.end()
    return pairwise([*starts, len(data)])


def _first_error(node: Node) -> int:
    while child := next((child for child in node.children if child.has_error), None):
        node = child
    return node.start_byte
