"""Small pieces of English that messages share."""

from collections.abc import Iterable, Sequence


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def one_line(text: str) -> str:
    return " ".join(text.split())


def with_version(name: str, version: str | None) -> str:
    return f"{name} {version}" if version else name


def first_few(words: Sequence[str], limit: int) -> str:
    """`a, b, c`, or `a, b and 3 more`."""
    return ", ".join(words[:limit]) + (f" and {len(words) - limit} more" if len(words) > limit else "")


def listed(words: Iterable[str], conjunction: str, limit: int = 3) -> str:
    """`a, b or c`, or `a, b, c or 2 more`."""
    *others, last = list(words) or [""]
    if len(others) > limit:
        others, last = others[:limit], f"{len(others) + 1 - limit} more"
    return f"{', '.join(others)} {conjunction} {last}" if others else last
