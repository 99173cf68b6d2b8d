"""A file as it was saved, so that an edit keeps its encoding and its line ends."""

import codecs
import difflib
import os
import re
from collections import Counter
from pathlib import Path

from provenance_audit.fixing.editing.style import Unsafe
from provenance_audit.textfiles import os_cause

# UTF-32 first: its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
_LINE_END = re.compile(r"\r\n|\r|\n")


class SavedFile:
    """Edits go to `text`, whose lines all end in `\\n`."""

    def __init__(self, root: Path, path: str) -> None:
        self.path = path
        self.location = Path(os.path.realpath(root / path))
        if not self.location.is_relative_to(root):
            raise Unsafe("that file lies outside the project")
        self.is_new = not os.path.lexists(root / path)
        data = b"" if self.is_new else self._read()
        marks = ((mark, encoding) for mark, encoding in _MARKS if data.startswith(mark))
        self._mark, self._encoding = next(marks, (b"", "utf-8"))
        try:
            # Bytes of a legacy code page pass through as they are.
            self._saved = data[len(self._mark) :].decode(self._encoding, "surrogateescape")
        except UnicodeDecodeError:
            raise Unsafe(f"it is not valid {self._encoding.upper()}") from None
        if "\0" in self._saved or self._encoded(self._saved) != data:
            raise Unsafe("its encoding is not plain; save it as UTF-8")
        self.text = self._original = _LINE_END.sub("\n", self._saved)

    @property
    def is_changed(self) -> bool:
        return self.text != self._original

    @property
    def data(self) -> bytes:
        return self._encoded(self._with_line_ends())

    def diff(self) -> str:
        old, new = (re.findall(r"[^\n]*\n|[^\n]+", text) for text in (self._saved, self._with_line_ends()))
        lines = difflib.unified_diff(
            old, new, "/dev/null" if self.is_new else f"a/{self.path}", f"b/{self.path}"
        )
        return "".join(
            line if line.endswith("\n") else f"{line}\n\\ No newline at end of file\n" for line in lines
        )

    def _read(self) -> bytes:
        try:
            if not self.location.is_file() or not self.location.stat().st_mode & 0o222:
                raise Unsafe("that file is read-only, or no regular file")
            return self.location.read_bytes()
        except OSError as error:
            raise Unsafe(f"it cannot be read: {os_cause(error)}") from None

    def _encoded(self, text: str) -> bytes:
        return self._mark + text.encode(
            self._encoding, "surrogateescape" if self._encoding == "utf-8" else "replace"
        )

    def _with_line_ends(self) -> str:
        """A line that was there keeps its end, and a new one gets the commonest."""
        old_ends = _LINE_END.findall(self._saved)
        usual = next((end for end, _ in Counter(old_ends).most_common(1)), "\n")
        *lines, last = self.text.split("\n")
        ends = [usual] * len(lines)
        matcher = difflib.SequenceMatcher(None, self._original.split("\n")[:-1], lines, autojunk=False)
        for old, new, size in matcher.get_matching_blocks():
            ends[new : new + size] = old_ends[old : old + size]
        return "".join(line + end for line, end in zip(lines, ends, strict=True)) + last
