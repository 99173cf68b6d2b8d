"""Edits TOML. Each edit is parsed again, and must have changed the one value and no other."""

import copy
import re
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from provenance_audit.fixing.editing.brackets import Item, add_in_brackets
from provenance_audit.fixing.editing.style import Edit, Unsafe, Wanted, position_among, spell_bound
from provenance_audit.project import Keys, TomlFile
from provenance_audit.textfiles import UnreadableText

_UNUSUAL = "its layout is too unusual to edit safely"
_MAX_LINES_OF_VALUE = 100


def add_to_array(text: str, keys: Keys, wanted: Wanted) -> Edit:
    if _parse(text).get(*keys) is None:
        text = set_value(text, keys, "[\n]")
    document = _parse(text)
    values = document.get(*keys)
    opening = re.compile(r"\s*=\s*\[").match(text, document.offsets(*keys)[1])
    if not isinstance(values, list) or opening is None:
        raise Unsafe(f"`{keys[-1]}` is not a plain list")
    items = [_item(document, (*keys, index), value) for index, value in enumerate(values)]
    edit = add_in_brackets(text, opening.end(), items, wanted)
    index = position_among(wanted.name, [item.value for item in items])
    if not _has_only_changed(document, edit.text, keys, [*values[:index], edit.written, *values[index:]]):
        raise Unsafe(_UNUSUAL)
    return edit


def add_to_table(text: str, keys: Keys, wanted: Wanted) -> Edit:
    """The form of Poetry and Pipenv."""
    document = _parse(text)
    entries = {name: value for name, value in document.table(*keys).items() if name != "python"}
    versions = [value.get("version", "") if isinstance(value, dict) else value for value in entries.values()]
    bound = spell_bound(wanted.version, [str(version) for version in versions]) or "*"
    quote = "'" if text.count("'") > text.count('"') else '"'
    index = position_among(wanted.name, list(entries))
    before = list(document.table(*keys))[: index + ("python" in document.table(*keys))]
    value = f"{quote}{bound}{quote}"
    return Edit(set_value(text, (*keys, wanted.name), value, before), f"{wanted.name} = {value}")


def set_value(text: str, keys: Keys, value: str, keys_before: list[str] | None = None) -> str:
    """Adds a key, by default as the last of its table. `value` is TOML."""
    document, parsed = _parse(text), _parse(f"value = {value}").get("value")
    table, line = keys[:-1], f"{keys[-1]} = {value}"
    before = list(document.table(*table)) if keys_before is None else keys_before
    lines = text.split("\n")
    # tomlkit would put it below the comments that introduce the next table, so first try beside a neighbour.
    for neighbour in [*((*table, key) for key in reversed(before)), table][:_MAX_LINES_OF_VALUE]:
        first = document.span(*neighbour).line
        if document.get(*neighbour) is None or (neighbour != table and lines[first - 1].lstrip()[:1] == "["):
            continue
        margin = re.findall(r"^[ \t]*", lines[first - 1])[0]
        for end in range(first, min(first + _MAX_LINES_OF_VALUE, len(lines) + 1)):
            edited = "\n".join([*lines[:end], margin + line, *lines[end:]])
            if _has_only_changed(document, edited, keys, parsed):
                return edited
    edited = _with_tables(text, keys, value)
    if not _has_only_changed(document, edited, keys, parsed) or not _keeps_characters(text, edited):
        raise Unsafe(_UNUSUAL)
    return edited


def _with_tables(text: str, keys: Keys, value: str) -> str:
    try:
        table: Any = (document := tomlkit.parse(text))
        for depth, key in enumerate(keys[:-1], 2):
            if key not in table:
                table[key] = tomlkit.table(is_super_table=depth < len(keys))
            table = table[key]
        table[keys[-1]] = tomlkit.value(value)
        return tomlkit.dumps(document)
    except (TOMLKitError, TypeError, ValueError):
        raise Unsafe(_UNUSUAL) from None


def _keeps_characters(old: str, new: str) -> bool:
    """Nothing was dropped or moved, blanks aside."""
    remaining = iter(new)
    return all(character in remaining for character in old if not character.isspace())


def _has_only_changed(document: TomlFile, edited: str, keys: Keys, value: object) -> bool:
    table: Any = (expected := copy.deepcopy(document.data))
    try:
        for key in keys[:-1]:
            table = table.setdefault(key, {})
        table[keys[-1]] = value
        return TomlFile("", edited).data == expected
    except (UnreadableText, AttributeError, TypeError):
        return False


def _item(document: TomlFile, keys: Keys, value: object) -> Item:
    start, end = document.offsets(*keys)
    if not isinstance(value, str):
        # An included group. The locator gives only its first token.
        return Item(start, document.text.find("}", start) + 1 or end, "")
    return Item(start, end, value)


def _parse(text: str) -> TomlFile:
    try:
        return TomlFile("", text)
    except UnreadableText as error:
        raise Unsafe(f"it is {error.cause}") from None
