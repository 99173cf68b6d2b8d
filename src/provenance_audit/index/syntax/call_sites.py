"""Compiles calls."""

from provenance_audit.index.records import nodes as n
from provenance_audit.index.records.model import CALLEE, READING_METHODS, VALUE, Mention, Mode
from provenance_audit.index.syntax.reader import EXTRAS, Syntax
from provenance_audit.index.syntax.targets import Targets

_FILLING_METHODS = frozenset(
    {"append", "appendleft", "add", "insert", "extend", "update", "setdefault", "put", "put_nowait", "set"}
)
_KEYS = (n.Literal, n.ParameterValue, n.Binding)


class Calls(Targets):
    def __init__(self, data: bytes, mode: Mode) -> None:
        super().__init__(data, mode)
        self.read_from: list[int] = []  # what may be a container whose items are taken
        self.readers |= {"call": self._call}

    def _call(self, node: Syntax) -> int:
        function, listed = node.child(0), node.child_by_field_name("arguments")
        callee = self._path(function, CALLEE)
        arguments: list[int] = []
        keywords: list[tuple[str, int]] = []
        in_annotation, self.in_annotation = self.in_annotation, False
        if listed.type == "argument_list":
            is_cast = self.text.endswith("cast", 0, function.end_byte) and self._is_cast(function)
            keeps = self.keeps_text
            self.keeps_text = keeps or self.text.endswith("namedtuple", 0, function.end_byte)
            self.arguments(listed, arguments, keywords, is_cast)
            self.keeps_text = keeps
            if keywords and self.text.endswith("Namespace", 0, function.end_byte):
                keywords = [(name, self._field(name, ref, node)) for name, ref in keywords]
        else:
            arguments.append(self.value(listed))
        self.in_annotation = in_annotation
        start, scope = self._start(node), self.scope.number
        ref = self.add(
            n.Call(callee, tuple(arguments), tuple(keywords), start, node.end_byte, function.end_byte, scope)
        )
        self.calls.append(ref)
        called = self.nodes[callee]
        if type(called) is n.Attribute:
            # A method of the object may store something else.
            for attribute in self.scope.stored.pop(called.value, ()):
                self.scope.bindings.pop(attribute, None)
            if called.name in READING_METHODS:
                self.read_from.append(called.value)
            if called.name in _FILLING_METHODS and arguments:
                self._fill(called.value, called.name, arguments[0], arguments[-1])
            elif called.name == "update":
                for name, given in [pair for pair in keywords if pair[0]]:
                    self._fill(called.value, "", self.intern(n.Literal(name)), given)
        if len(arguments) == 3 and self.word(function) in ("setattr", "object.__setattr__"):
            self._set_attribute(arguments[0], arguments[1], arguments[2], start)
        if scope == 0 and isinstance(called, (n.FunctionDef, n.ClassDef)):
            self.last_call_of_own_code = ref
        return ref

    def _field(self, name: str, value: int, call: Syntax) -> int:
        """A namespace's container gets a binding, by which other code can fill it."""
        if not name or not self.is_project or not isinstance(self.nodes[value], (n.Display, n.Call)):
            return value
        return self.add(
            n.Binding(f"namespace.{name}", value, call.start_byte, self.scope.number, n.ABSENT, False)
        )

    def _is_cast(self, function: Syntax) -> bool:
        return self.word(function) in ("cast", "typing.cast", "t.cast")

    def arguments(
        self, listed: Syntax, arguments: list[int], keywords: list[tuple[str, int]], is_cast: bool = False
    ) -> None:
        for child in listed.named_children:
            kind = child.type
            if kind == "keyword_argument":
                keywords.append(
                    (self.word(child.child(0)), self.value(written := child.child_by_field_name("value")))
                )
                if written and written.type == "subscript":
                    self._note_entry(keywords[-1][1], written)
            elif kind == "dictionary_splat":
                keywords.append(("", self._spread_mapping(child)))
            elif kind not in EXTRAS:
                if keywords and self.text[child.start_byte] != "*":
                    self.doubt(listed)
                arguments.append(self.annotation(child) if is_cast and not arguments else self._item(child))
                if kind == "subscript":
                    self._note_entry(arguments[-1], child)

    def _note_entry(self, ref: int, written: Syntax) -> None:
        """An entry of a module's table may be a function, and to pass it on is to refer to that."""
        entry = self.nodes[ref]
        if type(entry) is n.Subscript and isinstance(self.nodes[entry.index], _KEYS):
            self.references.append(
                Mention(ref, written.start_byte, written.end_byte, self.scope.number, VALUE)
            )
