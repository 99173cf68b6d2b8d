"""What all of the walk over a syntax tree shares: its text, its names and its dispatch."""

import unicodedata
from collections.abc import Callable
from typing import Any

from tree_sitter import Node

from provenance_audit.index.records import nodes as n
from provenance_audit.index.records.model import ANNOTATION, QUALIFIER, VALUE, Mention, Mode, Operation
from provenance_audit.index.syntax.reaching import Flow

# The grammar guarantees which children a node has, which its type hints cannot say.
Syntax = Any
EXTRAS = frozenset({"comment", "line_continuation"})


def parts(node: Node) -> list[Syntax]:
    return [child for child in node.named_children if not child.is_extra]


class Reader(Flow):
    def __init__(self, data: bytes, mode: Mode) -> None:
        super().__init__()
        self.data = data
        # Latin-1 gives a string with the same offsets, which is quicker to slice than bytes to decode.
        self.text = data.decode("latin-1")
        self.mode = mode
        self.deferred = mode.stub
        self.calls: list[int] = []
        self.operations: list[Operation] = []
        self.is_project = mode.library_version is None
        self.references: list[Mention] = []
        self.names: list[Mention] | None = [] if mode.every_name else None
        self.in_annotation = False
        self.doubts: list[tuple[int, int]] = []  # where the grammar accepts more than CPython
        self.readers: dict[str, Callable[[Syntax], int]] = {
            "identifier": self._name,
            "attribute": self._dotted,
            **dict.fromkeys(("parenthesized_expression", "type", "list_splat", "splat_type"), self._inner),
        }

    def value(self, node: Syntax) -> int:
        return self.readers.get(node.type, self._opaque)(node) if node else n.ABSENT

    def word(self, node: Syntax) -> str:
        word = self.text[node.start_byte : node.end_byte]
        if word.isascii():
            return word
        return unicodedata.normalize("NFKC", word.encode("latin-1").decode("utf-8", "replace"))

    def doubt(self, node: Syntax) -> None:
        self.doubts.append((node.start_byte, node.end_byte))

    def note_name(self, ref: int, node: Syntax, role: int) -> None:
        if self.names is not None:
            self.names.append(Mention(ref, node.start_byte, node.end_byte, self.scope.number, role))

    def implies(
        self, method: str, subject: int, node: Syntax, other: int = n.ABSENT, stored: int = n.ABSENT
    ) -> None:
        """Python calls a special method here. The nodes that every file shares are builtins' values."""
        if self.is_project and max(subject, other) > n.ELLIPSIS and not self.in_annotation:
            self.operations.append(
                Operation(method, subject, other, node.start_byte, node.end_byte, self.scope.number, stored)
            )

    def iterated(self, node: Syntax, iterable: int, is_async: bool) -> int:
        self.implies("aiter" if is_async else "iter", iterable, node)
        return self.add(n.Iterate(iterable, is_async))

    def annotation(self, node: Syntax) -> int:
        if node is None:
            return n.ABSENT
        before = self.in_annotation, self.deferred
        self.in_annotation = self.deferred = True
        ref = self.value(node)
        self.in_annotation, self.deferred = before
        return ref

    def _opaque(self, node: Syntax) -> int:
        for child in node.named_children:
            self.value(child)
        return n.ABSENT

    def _inner(self, node: Syntax) -> int:
        refs = [self.value(child) for child in parts(node)]
        return refs[0] if refs else n.ABSENT

    def _item(self, node: Syntax) -> int:
        ref = self.readers.get(node.type, self._opaque)(node)
        if self.text[node.start_byte : node.start_byte + 1] != "*":
            return ref
        self.implies("iter", ref, node)
        return self.add(n.Star(ref))

    def _spread_mapping(self, node: Syntax) -> int:
        ref = self._inner(node)
        self.implies("keys", ref, node)
        return ref

    def _name(self, node: Syntax) -> int:
        role = ANNOTATION if self.in_annotation else VALUE
        ref = self.read_name(self.word(node))
        if type(self.nodes[ref]) is not n.ParameterValue:
            self.references.append(Mention(ref, node.start_byte, node.end_byte, self.scope.number, role))
        if self.names is not None:
            self.note_name(ref, node, role)
        return ref

    def _dotted(self, node: Syntax) -> int:
        role = ANNOTATION if self.in_annotation else VALUE
        ref = self._path(node, role)
        self.references.append(Mention(ref, self._start(node), node.end_byte, self.scope.number, role))
        return ref

    def _path(self, node: Syntax, role: int) -> int:
        """A name or attribute that is only part of a use."""
        kind = node.type
        if kind == "identifier":
            ref = self.read_name(self.word(node))
        elif kind == "attribute":
            owner = self._path(node.child(0), QUALIFIER)
            node = node.child_by_field_name("attribute")
            ref = self.intern(n.Attribute(owner, self.word(node)))
            ref = self.scope.bindings.get(ref, ref)
        elif kind == "list_splat":
            return self._path(parts(node)[0], role)
        else:
            return self.value(node)
        if self.names is not None:
            self.note_name(ref, node, role)
        return ref

    def _start(self, node: Syntax) -> int:
        start: int = node.start_byte
        # The grammar binds the star of `[*a.b()]` to `a`.
        if self.text[start] == "*":
            while node.type != "list_splat" and node.child_count:
                node = node.child(0)
            return next((child.start_byte for child in parts(node)), start)
        return start
