"""A TOML document that can say where each of its keys and values stands."""

import re
import unicodedata
from bisect import bisect_right
from functools import cached_property
from typing import Any

import tomli

from provenance_audit.locations import Span
from provenance_audit.textfiles import UnreadableText

Keys = tuple[str | int, ...]

_STRING = r'''"""(?:\\.|[^\\])*?"{3,5}|\'\'\'.*?'{3,5}|"(?:\\.|[^"\\])*"|'[^']*\''''
_TOKEN = re.compile(rf"""#[^\n]*|({_STRING}|[][{{}}=,.\n]|[^][{{}}=,.\s#"']+)""", re.DOTALL)


class TomlFile:
    def __init__(self, path: str, text: str) -> None:
        """`path` is the name that messages and spans give."""
        self.path = path
        self.text = text
        try:
            self.data: dict[str, Any] = tomli.loads(text)
        except tomli.TOMLDecodeError as error:
            cause = f"invalid TOML: {error.msg}"
            # Pasted text brings no-break spaces and curly quotes, which look right.
            if not (character := text[error.pos : error.pos + 1]).isascii():
                cause += f" (U+{ord(character):04X} {unicodedata.name(character, 'character')})"
            raise UnreadableText(path, cause, error.lineno) from None
        except (RecursionError, ValueError):
            raise UnreadableText(path, "invalid TOML: a value is too deep or too long") from None

    def get(self, *keys: str | int) -> Any:
        """The value, or None if there is none."""
        value: Any = self.data
        for key in keys:
            if isinstance(value, dict):
                value = value.get(key)
            elif isinstance(value, list) and isinstance(key, int) and key < len(value):
                value = value[key]
            else:
                return None
        return value

    def table(self, *keys: str | int) -> dict[str, Any]:
        value = self.get(*keys)
        return value if isinstance(value, dict) else {}

    def strings(self, *keys: str | int) -> list[str]:
        value = self.get(*keys)
        return [item for item in (value if isinstance(value, list) else [value]) if isinstance(item, str)]

    def span(self, *keys: str | int) -> Span:
        """Where the key or the array's item stands; failing that, the nearest thing that holds it."""
        start, end = self.offsets(*keys)
        return Span(self.path, *self._position(start), *self._position(end))

    def offsets(self, *keys: str | int) -> tuple[int, int]:
        """The same, as its start and end in the text."""
        while keys and keys not in self._offsets:
            keys = keys[:-1]
        return self._offsets.get(keys, (0, 0))

    def _position(self, offset: int) -> tuple[int, int]:
        line = bisect_right(self._line_starts, offset)
        return line, offset - self._line_starts[line - 1] + 1

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *(match.end() for match in re.finditer("\n", self.text))]

    @cached_property
    def _offsets(self) -> dict[Keys, tuple[int, int]]:
        return _Locator(self.text).locate()


class _Locator:
    """Walks a document that is known to be valid. No TOML parser gives positions."""

    def __init__(self, text: str) -> None:
        self._tokens = [match for match in _TOKEN.finditer(text + "\n") if match[1]]
        self._at = 0
        self._offsets: dict[Keys, tuple[int, int]] = {}
        self._last_item: dict[Keys, int] = {}  # of each array of tables

    def locate(self) -> dict[Keys, tuple[int, int]]:
        table: Keys = ()
        while self._at < len(self._tokens):
            if self._skip("\n"):
                continue
            if self._skip("["):
                table = self._header()
            else:
                self._pair(table)
        return self._offsets

    def _skip(self, *texts: str) -> bool:
        found = self._tokens[self._at][0] in texts
        self._at += found
        return found

    def _header(self) -> Keys:
        start = self._tokens[self._at - 1].start()
        is_array = self._skip("[")
        keys = self._key(())
        self._at += 1 + is_array
        if is_array:
            self._last_item[keys] = self._last_item.get(keys, -1) + 1
            keys = (*keys, self._last_item[keys])
        self._offsets[keys] = (start, self._tokens[self._at - 1].end())
        return keys

    def _key(self, keys: Keys) -> Keys:
        while True:
            token = self._tokens[self._at]
            self._at += 1
            keys = (*keys, tomli.loads(f"k={token[0]}")["k"] if token[0][0] in "\"'" else token[0])
            self._offsets.setdefault(keys, token.span())
            if not self._skip("."):
                return keys
            if keys in self._last_item:
                keys = (*keys, self._last_item[keys])

    def _pair(self, table: Keys) -> None:
        keys = self._key(table)
        self._skip("=")
        self._value(keys)

    def _value(self, keys: Keys) -> None:
        if self._skip("["):
            index = 0
            while not self._skip("]"):
                if not self._skip("\n", ","):
                    self._offsets[(*keys, index)] = self._tokens[self._at].span()
                    self._value((*keys, index))
                    index += 1
        elif self._skip("{"):
            while not self._skip("}"):
                if not self._skip("\n", ","):
                    self._pair(keys)
        else:
            while self._tokens[self._at][0] not in ("\n", ",", "]", "}"):
                self._at += 1
