"""Compiles strings and numbers."""

import re

from provenance_audit.index.records import nodes as n
from provenance_audit.index.records.model import Mode
from provenance_audit.index.syntax.parsing import parse_range
from provenance_audit.index.syntax.reader import Reader, Syntax, parts

_CONSTANTS = {"none": n.NONE, "true": n.TRUE, "false": n.FALSE, "ellipsis": n.ELLIPSIS}
# Text is kept where it can name something: a module, an attribute, a key, a mode or a URL scheme.
_NAMING_TEXT = re.compile(r"([\w.+:-]{0,120})(?:(?<=:)//.*)?", re.ASCII | re.DOTALL)


def _shown_by(field: str) -> str:
    """The special method that makes the text of `{value}` in an f-string."""
    if "!s" in field:
        return "str"
    return "repr" if "!r" in field or "!a" in field or field.endswith("=}") else "format"


class Literals(Reader):
    def __init__(self, data: bytes, mode: Mode) -> None:
        super().__init__(data, mode)
        self.naming_strings: set[str] = set()
        self.keeps_text = False  # of every string, as in a deprecation's message
        self.readers |= {
            "string": self._string,
            "concatenated_string": self._joined_strings,
            "integer": self._integer,
            "float": lambda node: n.COMPLEX if self.text[node.end_byte - 1] in "jJ" else n.FLOAT,
            **dict.fromkeys(_CONSTANTS, lambda node: _CONSTANTS[node.type]),
        }

    def _string(self, node: Syntax) -> int:
        start, end = node.start_byte, node.end_byte
        text = self.text
        if text[start] not in "'\"":
            prefix = self.word(node.child(0)).rstrip("'\"").lower()
            if prefix not in ("r", "b", "f", "t", "u", "rb", "br", "rf", "fr", "rt", "tr"):
                self.doubt(node)
            if "f" in prefix or "t" in prefix:
                self._interpolations(node)
                self._note_url_scheme(text[start + len(prefix) + 1 : start + 80])
                return n.ABSENT if "t" in prefix else n.STR
            if "b" in prefix or "`" in prefix:
                return n.BYTES
            start += len(prefix)
        quotes = 3 if end - start >= 6 and text[start] == text[start + 1] else 1
        start, end = start + quotes, end - quotes
        if self.in_annotation:
            return self._quoted_annotation(start, end)
        match = _NAMING_TEXT.fullmatch(text, start, end)
        if match:
            if match.end(1) == end:
                self.naming_strings.add(match[1])
                return self.intern(n.Literal(match[1]))
            self.naming_strings.add(match[1] + "//")
        if self.keeps_text:
            return self.add(n.Literal(self.data[start : min(end, start + 500)].decode("utf-8", "replace")))
        return n.STR

    def _note_url_scheme(self, text: str) -> None:
        scheme, separator, _ = text.partition("://")
        if separator:
            self.naming_strings.add(scheme + separator)

    def _interpolations(self, node: Syntax) -> None:
        for child in node.named_children:
            if child.type in ("interpolation", "format_expression"):
                shown = self.value(child.child_by_field_name("expression"))
                self.implies(_shown_by(self.text[child.start_byte : child.end_byte]), shown, child)
                if specifier := child.child_by_field_name("format_specifier"):
                    self._interpolations(specifier)

    def _joined_strings(self, node: Syntax) -> int:
        refs = [self.value(child) for child in parts(node)]
        texts = [str(each.value) for ref in refs if type(each := self.nodes[ref]) is n.Literal]
        if len(texts) == len(refs):
            return self.add(n.Literal("".join(texts)))
        return n.BYTES if n.BYTES in refs else n.STR

    def _quoted_annotation(self, start: int, end: int) -> int:
        written = self.text[start:end]
        start += len(written) - len(written.lstrip())
        if not written.strip() or len(written) > 2000:
            return n.ABSENT
        root = parse_range(self.data, start, end)
        statements = parts(root)
        if root.has_error or len(statements) != 1 or statements[0].type != "expression_statement":
            return n.ABSENT
        if ":=" in written or "=" in written.partition("[")[0]:
            return n.ABSENT
        # What is called inside a string is not a call of the program.
        calls, doubts = len(self.calls), len(self.doubts)
        ref = self._inner(statements[0])
        del self.calls[calls:], self.doubts[doubts:]
        return ref

    def _integer(self, node: Syntax) -> int:
        digits = self.text[node.start_byte : node.end_byte]
        if len(digits) == 1:
            # Though 1 == True, the two never meet as keys: the shared nodes are not interned.
            return self.intern(n.Literal(int(digits)))
        if digits[-1] in "lL" or (digits[0] == "0" and digits.isdigit()):
            self.doubt(node)
        return n.COMPLEX if digits[-1] in "jJ" else n.INT
