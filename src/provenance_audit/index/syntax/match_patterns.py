"""Compiles the patterns of `match`."""

from provenance_audit.index.records import nodes as n
from provenance_audit.index.records.model import VALUE, Mention
from provenance_audit.index.syntax.definitions import Definitions
from provenance_audit.index.syntax.reader import Syntax, parts


class Patterns(Definitions):
    def _pattern(self, node: Syntax, subject: int) -> int:
        """Bind what the pattern captures, and return the subject as the pattern narrows it."""
        kind, children = node.type, parts(node)
        if kind == "class_pattern":
            subject = self.intern(n.Narrowed(subject, self._dotted_pattern(children[0]), True))
            for position, child in enumerate(children[1:]):
                inner = next(iter(parts(child)), child)
                if inner.type == "keyword_pattern":
                    name, *patterns = parts(inner)
                    for pattern in patterns:
                        self._pattern(pattern, self.intern(n.Attribute(subject, self.word(name))))
                else:
                    # `str(text)` captures the subject itself.
                    is_builtin = self.word(children[0]).islower()
                    self._pattern(child, subject if is_builtin else self.add(n.Unpack(subject, position)))
        elif kind == "as_pattern":
            subject = self._pattern(children[0], subject)
            self.assign(children[-1], subject)
        elif kind == "dotted_name":
            if len(children) == 1:
                self.bind_variable(children[0], subject)
            else:
                self._dotted_pattern(node)
        elif kind in ("list_pattern", "tuple_pattern"):
            self._sequence_pattern(children, subject)
        elif kind == "dict_pattern":
            for child in node.children_by_field_name("value"):
                self._pattern(child, self.add(n.Subscript(subject, n.STR)))
            self._sequence_pattern([child for child in children if child.type == "splat_pattern"], subject)
        elif kind == "splat_pattern":
            for child in children:
                self.bind_variable(child, subject)
        elif kind in ("case_pattern", "union_pattern") and children:
            return self.merged([self._pattern(child, subject) for child in children])
        return subject

    def _sequence_pattern(self, patterns: list[Syntax], subject: int) -> None:
        for position, pattern in enumerate(patterns):
            is_rest = self.text[pattern.start_byte] == "*"
            self._pattern(pattern, subject if is_rest else self.add(n.Unpack(subject, position)))

    def _dotted_pattern(self, node: Syntax) -> int:
        first, *rest = parts(node)
        ref = self._path(first, VALUE)
        for part in rest:
            ref = self.intern(n.Attribute(ref, self.word(part)))
            self.note_name(ref, part, VALUE)
        self.references.append(Mention(ref, node.start_byte, node.end_byte, self.scope.number, VALUE))
        return ref
