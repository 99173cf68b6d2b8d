"""Colour and alignment for text on a terminal."""

import unicodedata

_CODES = {
    "error": "1;31",
    "warning": "1;33",
    "note": "1;36",
    "good": "1;32",
    "gutter": "1;34",
    "bold": "1",
    "dim": "2",
}


class Painter:
    def __init__(self, color: bool) -> None:
        self._color = color

    def __call__(self, style: str, text: str) -> str:
        return f"\x1b[{_CODES[style]}m{text}\x1b[0m" if self._color and style and text else text


PLAIN = Painter(color=False)


def width(text: str) -> int:
    """The columns that printable text takes: two for a CJK character, none for a combining accent."""
    if text.isascii():
        return len(text)
    spacing = (char for char in text if unicodedata.category(char) not in ("Mn", "Me"))
    return sum(2 if unicodedata.east_asian_width(char) in "WF" else 1 for char in spacing)


def pad(text: str, columns: int) -> str:
    return text + " " * (columns - width(text))
