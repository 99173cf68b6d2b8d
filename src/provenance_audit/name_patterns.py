"""Dotted names in which `*` stands for one part, or a piece of one, and `**` for any number of parts."""

from collections.abc import Sequence
from fnmatch import fnmatchcase


def prefixes(dotted: str) -> list[str]:
    """`a`, `a.b` and `a.b.c`: the names that cover `a.b.c`."""
    parts = dotted.split(".")
    return [".".join(parts[: end + 1]) for end in range(len(parts))]


def names(pattern: str, dotted: str) -> bool:
    """The pattern stands for this very name."""
    return pattern == dotted or ("*" in pattern and _fits(pattern.split("."), dotted.split(".")))


def covers(pattern: str, dotted: str) -> bool:
    """The pattern stands for this name, or for one above it."""
    if "*" not in pattern:
        return f"{dotted}.".startswith(f"{pattern}.")
    return _fits([*pattern.split("."), "**"], dotted.split("."))


def _fits(pattern: Sequence[str], parts: Sequence[str]) -> bool:
    reached = {0}  # how many of the parts the pattern so far can stand for
    for wanted in pattern:
        if wanted == "**":
            reached = set(range(min(reached), len(parts) + 1))
        else:
            reached = {at + 1 for at in reached if at < len(parts) and fnmatchcase(parts[at], wanted)}
        if not reached:
            return False
    return len(parts) in reached
