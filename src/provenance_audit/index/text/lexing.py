"""Just enough of Python's tokens to tell code from strings and comments without a parse."""

import re
from collections.abc import Iterator

_TOKEN = re.compile(
    rb"""
      '''(?:[^'\\]++|\\.|'(?!''))*+(?:''')?
    | \"\"\"(?:[^"\\]++|\\.|"(?!""))*+(?:\"\"\")?
    | '(?:[^'\\\n]++|\\.)*+'?
    | "(?:[^"\\\n]++|\\.)*+"?
    | \#[^\n]*
    | \\\n
    | [][(){}\n=]
    """,
    re.VERBOSE | re.DOTALL,
)


def tokens(data: bytes, start: int = 0) -> Iterator[tuple[re.Match[bytes], int]]:
    """Strings, comments, brackets, `=` and line ends, each with the depth of brackets after it."""
    depth = 0
    for match in _TOKEN.finditer(data, start):
        first = data[match.start()]
        if first in b"([{":
            depth += 1
        elif first in b")]}":
            depth = max(depth - 1, 0)
        yield match, depth


def logical_line_end(data: bytes, start: int) -> int:
    for match, depth in tokens(data, start):
        if depth == 0 and match[0] == b"\n":
            return match.start()
    return len(data)
