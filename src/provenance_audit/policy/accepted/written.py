"""A finding's code as the file spells it, less all that a formatter may change and all arguments."""

import re
from bisect import bisect_right
from collections.abc import Mapping
from itertools import accumulate

from provenance_audit.locations import Span
from provenance_audit.policy.joined_audit import Audit
from provenance_audit.policy.quoted_lines import lines_of

_NAME = r"[^\W\d]\w*"
_GAP = re.compile(r"(?:\s|\\\n|#[^\n]*)*+")
_SPACES = re.compile(r"(?:[ \t]|\\\n)*+")
_STRING = "|".join(
    [rf"{q * 3}(?:\\.|[^\\])*?{q * 3}" for q in "'\""] + [rf"{q}(?:\\.|[^{q}\\\n])*+{q}" for q in "'\""]
)
_HEAD = re.compile(rf"\w{{0,2}}({_STRING})|\w+", re.DOTALL)
_BEFORE_HEAD = re.compile(r"[(@*]|await\b")
_ATTRIBUTE = re.compile(rf"{_GAP.pattern}\.{_GAP.pattern}({_NAME})")
_IN_BRACKETS = re.compile(rf"#[^\n]*|{_STRING}|([(\[{{])|([)\]}}])", re.DOTALL)
_AWAITED = re.compile(r"(?<![\w)\]])\(\s*await\s+\Z")
_FROM = re.compile(r"from\b((?:[\w.\s]|\\\n)+?)\bimport\b")
_IMPORTS_BY_NAME = ("import_module", "__import__")


class Sources:
    """A project's files, each read when it is first asked for."""

    def __init__(self, audit: Audit) -> None:
        self._audit = audit
        self._files: dict[str, dict[int | None, SourceText]] = {}

    def at(self, span: Span) -> "SourceText":
        return self._cells(span.path).get(span.cell) or SourceText({})

    def within(self, path: str, scope: str = "") -> str:
        return "\n".join(cell.within(scope) for cell in self._cells(path).values())

    def _cells(self, path: str) -> dict[int | None, "SourceText"]:
        if path not in self._files:
            cells: dict[int | None, dict[int, str]] = {}
            for (cell, number), line in lines_of(self._audit, path).items():
                cells.setdefault(cell, {})[number] = line
            self._files[path] = {cell: SourceText(lines) for cell, lines in cells.items()}
        return self._files[path]


class SourceText:
    """One file, or one cell of a notebook."""

    def __init__(self, lines: Mapping[int, str]) -> None:
        self._numbers = sorted(lines)
        self.text = "\n".join(lines[number] for number in self._numbers)
        self._starts = [0, *accumulate(len(lines[number]) + 1 for number in self._numbers)]

    def written(self, span: Span, statement: Span | None) -> str:
        """`db.connect().execute()` for any call of that chain: only the libraries tell which is at fault."""
        start, end = self._offset(span.line, span.column), self._offset(span.end_line, span.end_column)
        if statement and (origin := _FROM.match(self.text, self._offset(statement.line, statement.column))):
            module = re.sub(r"[\s\\]", "", origin[1])
            name = re.match(r"\w+|\*|", self.text[start:end])
            return f"{module}{'' if module.endswith('.') else '.'}{name[0] if name else ''}"
        if awaited := _AWAITED.search(self.text, max(start - 100, 0), start):
            start = awaited.start()
        return self._chain(start, end)

    def line(self, number: int) -> str:
        start = self._offset(number, 1)
        return self.text[start : self._starts[min(bisect_right(self._numbers, number), len(self._numbers))]]

    def within(self, scope: str) -> str:
        """The functions and classes that have the scope's last name. For a module, all of it."""
        names = re.findall(rf"(?:^|\.)({_NAME})", scope)
        if not names:
            return self.text
        # Up to the next definition that is not inside it: a string in its body may have any indentation.
        start = r"(?:async +def|def|class) "
        block = rf"(?m)^([ \t]*){start} *{names[-1]}\b.*(?:\n(?:\1[ \t]|(?![ \t]*{start})).*)*+"
        return "\n".join(match[0] for match in re.finditer(block, self.text))

    def _offset(self, line: int, column: int) -> int:
        return min(self._starts[max(bisect_right(self._numbers, line) - 1, 0)] + column - 1, len(self.text))

    def _chain(self, at: int, end: int) -> str:
        text, opened = self.text, 0
        while before := _BEFORE_HEAD.match(text, at):
            opened += before[0] == "("
            at = _past(_GAP, text, before.end())
        written = ""
        if head := _HEAD.match(text, at):
            # A string is an annotation if it stands alone, and otherwise only data.
            is_data = head[1] and head.end() < end
            written, at = '""' if is_data else re.sub(r"[^\w.]", "", head[0]), head.end()
        while True:
            following = _past(_GAP if opened or at < end else _SPACES, text, at)
            if attribute := _ATTRIBUTE.match(text, at):
                written, at = f"{written}.{attribute[1]}", attribute.end()
            elif text.startswith(("(", "[", "{"), following):
                at = self._past_closing(following + 1)
                inside = text[following:at] if written.endswith(_IMPORTS_BY_NAME) else ""
                named = re.match(r"""\(\s*["']([\w.]+)""", inside)
                written += f"({named[1] if named else ''})" if text[following] == "(" else "[]"
            elif opened:
                opened, at = opened - 1, self._past_closing(at)
            else:
                return written

    def _past_closing(self, at: int) -> int:
        depth = 1
        for token in _IN_BRACKETS.finditer(self.text, at):
            depth += bool(token[1]) - bool(token[2])
            if not depth:
                return token.end()
        return len(self.text)


def _past(pattern: re.Pattern[str], text: str, at: int) -> int:
    match = pattern.match(text, at)
    return match.end() if match else at
