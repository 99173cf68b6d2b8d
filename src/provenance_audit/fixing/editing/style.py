"""How a new requirement is spelt, and where it stands among its neighbours."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from provenance_audit.similar_names import normalise

_NAME = re.compile(r"\s*([A-Za-z0-9][\w.-]*)(?:\s*\[[^]]*\])?")
_BOUND = re.compile(r"(\s*\(?)(==|>=|~=|\^|~|=|(?=\d))(\s*)([^,;\s)]+)(?:(\s*,\s*)<)?")


class Unsafe(Exception):
    """The edit is not made. The message says why."""


class Wanted(NamedTuple):
    name: str
    version: str | None  # the one in use


class Edit(NamedTuple):
    text: str  # of the whole file
    written: str  # the new requirement


class _Style(NamedTuple):
    opening: str = ""  # what follows the name
    operator: str = ">="
    gap: str = ""
    has_wildcard: bool = False
    comma: str = ""  # before an upper bound, if there is one


def spell_requirement(wanted: Wanted, neighbours: Sequence[str]) -> str:
    bounds = [text[name.end() :] for text in neighbours if (name := _NAME.match(text))]
    return wanted.name + spell_bound(wanted.version, bounds)


def spell_bound(version: str | None, neighbours: Sequence[str]) -> str:
    """A pin, a compatible release or a range where most neighbours have one. Otherwise `>=`."""
    release = re.match(r"(\d+)(?:\.(\d+))?", version or "")
    if version is None or release is None or "!" in version:
        return ""
    version = version.partition("+")[0]  # a local label is not allowed in a bound
    styles = [_style(bound) for bound in map(_BOUND.match, neighbours) if bound]
    style, _ = next(iter(Counter(styles).most_common(1)), (_Style(), 0))
    alike = sum(
        (other.operator, bool(other.comma)) == (style.operator, bool(style.comma)) for other in styles
    )
    if 2 * alike <= len(neighbours) or (release[2] is None and style.operator == "~="):
        style = _Style(style.opening, ">=", style.gap)
    if style.has_wildcard:
        version = f"{release[0]}.*"
    major, minor = int(release[1]), int(release[2] or 0)
    cap = f"{style.comma}<{style.gap}{major + 1 if major else f'0.{minor + 1}'}" if style.comma else ""
    return f"{style.opening}{style.operator}{style.gap}{version}{cap}{')' * ('(' in style.opening)}"


def _style(bound: re.Match[str]) -> _Style:
    opening, gap = (re.sub(r"\s+", " ", blanks) for blanks in (bound[1], bound[3]))
    return _Style(opening, bound[2], gap, bound[4].endswith(".*"), bound[5] or "")


def position_among(name: str, neighbours: Sequence[str]) -> int:
    """In order if they are sorted, and otherwise last. What has no name, such as an include, stays first."""
    named = [(index, found[1]) for index, text in enumerate(neighbours) if (found := _NAME.match(text))]
    for key in (normalise, str.lower):
        keys = [key(other) for _, other in named]
        if len(keys) > 1 and keys == sorted(keys):
            return next((index for index, other in named if key(other) > key(name)), len(neighbours))
    return len(neighbours)
