"""Compares names that people spell in several ways."""

import re
from collections.abc import Collection, Iterable

_SEPARATORS = re.compile(r"[-_.]+")


def normalise(name: str) -> str:
    """As PEP 503 does for distributions and PEP 685 for extras."""
    return _SEPARATORS.sub("-", name).lower()


def nearest(word: str, valid: Iterable[str], cutoff: float = 0.6) -> str | None:
    from difflib import get_close_matches

    by_normal = {normalise(candidate): candidate for candidate in valid}
    matches = get_close_matches(normalise(word), by_normal, n=1, cutoff=cutoff)
    return by_normal[matches[0]] if matches else None


def did_you_mean(near: str | None) -> str:
    """To end a message with."""
    return f"; did you mean `{near}`?" if near else ""


def suggest(word: str, valid: Collection[str]) -> str:
    near = nearest(word, valid)
    return f"did you mean `{near}`?" if near else f"choose from {', '.join(valid)}"
