"""Sizes past which a file is refused at once, rather than traced for minutes."""

from provenance_audit.index.text.lexing import tokens

# CPython stops at 200.
MAX_BRACKET_DEPTH = 1000
MAX_PUNCTUATION = 5_000_000
MAX_CALLS = 500_000

ADVICE = "exclude it if it is generated"

_ALL = set(range(256))
_NO_BRACKETS = bytes(_ALL - set(b"([{)]}"))
_NO_PUNCTUATION = bytes(_ALL - set(b"([{,.:;=+-*/%&|^<>\n"))


def exceeded(data: bytes) -> str | None:
    if len(data) > MAX_PUNCTUATION and len(data.translate(None, _NO_PUNCTUATION)) > MAX_PUNCTUATION:
        return f"it has more than the limit of {MAX_PUNCTUATION:,} operators, brackets and lines; {ADVICE}"
    if len(data) > MAX_BRACKET_DEPTH and _too_deep(data):
        return f"its brackets nest deeper than the limit of {MAX_BRACKET_DEPTH:,}; {ADVICE}"
    return None


def _too_deep(data: bytes) -> bool:
    # A quick bound first: few files have this many brackets left once the innermost pairs are gone.
    brackets = data.translate(None, _NO_BRACKETS)
    for _ in range(4):
        brackets = brackets.replace(b"()", b"").replace(b"[]", b"").replace(b"{}", b"")
    return len(brackets) > MAX_BRACKET_DEPTH and any(depth > MAX_BRACKET_DEPTH for _, depth in tokens(data))
