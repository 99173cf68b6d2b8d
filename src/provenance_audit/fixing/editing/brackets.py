"""Adds a string to a list in brackets, which TOML and Python write alike.

tomlkit's own insertion drops a trailing comma, and parts a comment from the item below it.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from provenance_audit.fixing.editing.style import Edit, Wanted, position_among, spell_requirement

_COMMA = re.compile(r"(?:\s|#[^\n]*)*+,")
_REST_OF_LINE = re.compile(r"[ \t]*,?[ \t]*(?:#[^\n]*)?(?=\n)")


class Item(NamedTuple):
    start: int
    end: int
    value: str  # "" for what is no string


def add_in_brackets(text: str, opening: int, items: Sequence[Item], wanted: Wanted) -> Edit:
    """`opening` is where the list's content starts."""
    values = [item.value for item in items]
    written = spell_requirement(wanted, [value for value in values if value])
    quote = next((text[item.start] for item in items if item.value and text[item.start] in "\"'"), '"')
    string = f"{quote}{written}{quote}"
    if not items:
        rest = _REST_OF_LINE.match(text, opening)
        new = f"\n{_indentation(text, opening)}    {string}," if rest else string
        return Edit(_insert(text, rest.end() if rest else opening, new), written)
    index = position_among(wanted.name, values)
    model = items[min(index, len(items) - 1)]
    if index == 0:
        # Below the bracket's line, so that a comment stays with the item that it stands above.
        if rest := _REST_OF_LINE.match(text, opening):
            return Edit(_insert(text, rest.end(), f"\n{_margin(text, model)}{string},"), written)
        return Edit(_insert(text, model.start, f"{string},{_separator(text, items)}"), written)
    before = items[index - 1]
    has_comma = _COMMA.match(text, before.end) is not None
    if rest := _REST_OF_LINE.match(text, before.end):
        new = f"\n{_margin(text, before, opening)}{string}{',' * has_comma}"
        return Edit(_insert(_insert(text, rest.end(), new), before.end, "" if has_comma else ","), written)
    return Edit(_insert(text, before.end, f",{_separator(text, items)}{string}"), written)


def _insert(text: str, offset: int, new: str) -> str:
    return text[:offset] + new + text[offset:]


def _indentation(text: str, offset: int) -> str:
    line = text[text.rfind("\n", 0, offset) + 1 : offset]
    return line[: len(line) - len(line.lstrip())]


def _margin(text: str, item: Item, opening: int = -1) -> str:
    """That of the item's line. On the bracket's own line, the first item sets it."""
    line_start = text.rfind("\n", 0, item.start) + 1
    return " " * (opening - line_start) if line_start <= opening else _indentation(text, item.start)


def _separator(text: str, items: Sequence[Item]) -> str:
    last = items[-1]
    starts_line = not text[text.rfind("\n", 0, last.start) + 1 : last.start].strip()
    return f"\n{_indentation(text, last.start)}" if starts_line else " "
