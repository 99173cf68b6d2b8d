"""Compiles expressions to nodes."""

import re
import unicodedata
from collections.abc import Callable
from typing import Any

from tree_sitter import Node

from provenance_audit.index import nodes as n
from provenance_audit.index.flow import Flow
from provenance_audit.index.model import (
    ANNOTATION,
    CALLEE,
    DEFINITION,
    QUALIFIER,
    STORE,
    VALUE,
    Fill,
    Mention,
    Mode,
)
from provenance_audit.index.parsing import parse_range

# The grammar guarantees which children a node has, which its type hints cannot say.
Syntax = Any

EXTRAS = frozenset({"comment", "line_continuation"})

_OPERATORS = {
    "+": "add",
    "-": "sub",
    "*": "mul",
    "/": "truediv",
    "//": "floordiv",
    "%": "mod",
    "**": "pow",
    "@": "matmul",
    "|": "or",
    "&": "and",
    "^": "xor",
    "<<": "lshift",
    ">>": "rshift",
    "<": "lt",
    "<=": "le",
    ">": "gt",
    ">=": "ge",
    "==": "eq",
    "!=": "ne",
}
_UNARY = {"-": "neg", "+": "pos", "~": "invert"}
_CONSTANTS = {"none": n.NONE, "true": n.TRUE, "false": n.FALSE, "ellipsis": n.ELLIPSIS}
_DISPLAYS = {
    "list": "list",
    "set": "set",
    "tuple": "tuple",
    "expression_list": "tuple",
    "pattern_list": "tuple",
}
_COMPREHENSIONS = {
    "list_comprehension": "list",
    "set_comprehension": "set",
    "dictionary_comprehension": "dict",
    "generator_expression": "generator",
}
_FILLING_METHODS = frozenset(
    {"append", "appendleft", "add", "insert", "extend", "update", "setdefault", "put", "set"}
)
# Text is kept where it can name something: a module, an attribute, a key, a mode or a URL scheme.
_NAMING_TEXT = re.compile(r"([\w.+:-]{0,120})(?:(?<=:)//.*)?", re.ASCII | re.DOTALL)
_MAX_POSITIONS = 64


def parts(node: Node) -> list[Syntax]:
    return [child for child in node.named_children if not child.is_extra]


class Expressions(Flow):
    def __init__(self, data: bytes, mode: Mode) -> None:
        super().__init__()
        self.data = data
        # Latin-1 gives a string with the same offsets, which is quicker to slice than bytes to decode.
        self.text = data.decode("latin-1")
        self.mode = mode
        self.deferred = mode.stub
        self.calls: list[int] = []
        self.references: list[Mention] = []
        self.names: list[Mention] | None = [] if mode.every_name else None
        self.fills: list[tuple[int, Fill]] = []
        self.stores: dict[str, list[tuple[int, int]]] = {}
        self.naming_strings: set[str] = set()
        self.in_annotation = False
        self.keeps_text = False
        self.doubts: list[tuple[int, int]] = []  # where the grammar accepts more than CPython
        self.readers: dict[str, Callable[[Syntax], int]] = {
            "identifier": self._name,
            "attribute": self._dotted,
            "call": self._call,
            "string": self._string,
            "concatenated_string": self._joined_strings,
            "integer": self._integer,
            "float": lambda node: n.COMPLEX if self.text[node.end_byte - 1] in "jJ" else n.FLOAT,
            "subscript": self._subscript,
            "slice": lambda node: self._opaque(node) or n.SLICE,
            "binary_operator": self._binary,
            "comparison_operator": self._comparison,
            "unary_operator": self._unary,
            "await": self._await,
            "yield": self._yield,
            "dictionary": self._dictionary,
            "named_expression": self._walrus,
            "as_pattern": self._misplaced_as,
            "generic_type": self._generic_type,
            "union_type": lambda node: self.add((n.BINARY, "or", *map(self.value, parts(node)))),
            "member_type": self._member_type,
            **dict.fromkeys(("parenthesized_expression", "type", "list_splat", "splat_type"), self._inner),
            **dict.fromkeys(_CONSTANTS, lambda node: _CONSTANTS[node.type]),
            **dict.fromkeys(_DISPLAYS, self._display),
            **dict.fromkeys(_COMPREHENSIONS, self._comprehension),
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
            self.names.append((ref, node.start_byte, node.end_byte, self.scope.number, role))

    def annotation(self, node: Syntax) -> int:
        if node is None:
            return n.ABSENT
        before = self.in_annotation, self.deferred
        self.in_annotation = self.deferred = True
        ref = self.value(node)
        self.in_annotation, self.deferred = before
        return ref

    def condition(self, node: Syntax) -> tuple[list[tuple[Any, int]], list[tuple[Any, int]]]:
        """Read a test, and return the bindings that hold if it is true and if it is false."""
        raise NotImplementedError

    def assign(self, target: Syntax, value: int, annotation: int = n.ABSENT) -> None:
        kind = target.type
        if kind == "identifier":
            self.bind_variable(target, value, annotation)
        elif kind == "attribute":
            self._store(target, value, annotation)
        elif kind == "subscript":
            item = self.nodes[self._subscript(target)]
            self._fill(item[1], "", item[2], value)
        elif kind in ("as_pattern_target", "parenthesized_expression") or self._is_parenthesized(target):
            for child in parts(target):
                self.assign(child, value, annotation)
        elif kind in ("pattern_list", "tuple_pattern", "list_pattern", "tuple", "list", "expression_list"):
            self._unpack(parts(target), value)
        else:
            self.doubt(target)
            self.value(target)

    def bind_variable(self, target: Syntax, value: int, annotation: int = n.ABSENT) -> None:
        name, scope = self.word(target), self.scope
        if annotation:
            scope.declared[name] = annotation
        declared = annotation or -scope.declared.get(name, 0)
        ref = self.add((n.BINDING, name, value, target.start_byte, scope.number, declared))
        self.bind(name, ref)
        self.note_name(ref, target, DEFINITION)

    def _is_parenthesized(self, target: Syntax) -> bool:
        return target.type == "tuple_pattern" and all(child.type != "," for child in target.children)

    def _unpack(self, targets: list[Syntax], value: int) -> None:
        offset = 0
        for position, target in enumerate(targets):
            if target.type in ("list_splat_pattern", "list_splat"):
                offset = len(targets)
                rest = self.add((n.DISPLAY, "list", (self.add((n.STAR, value)),), (), False))
                for child in parts(target):
                    self.assign(child, rest)
            else:
                self.assign(target, self.add((n.UNPACK, value, position - offset)))

    def _store(self, target: Syntax, value: int, annotation: int) -> None:
        written, last = target.child_by_field_name("object"), target.child_by_field_name("attribute")
        owner, name = self._path(written, QUALIFIER), self.word(last)
        shown = f"{self.word(written)}.{name}" if written.type == "identifier" else name
        ref = self.add((n.BINDING, shown, value, last.start_byte, self.scope.number, annotation))
        attribute = self.intern((n.ATTRIBUTE, owner, name))
        self.scope.bindings[attribute] = self.add((n.REFINED, ref, attribute))
        self.scope.stored.setdefault(owner, []).append(attribute)
        self.note_name(attribute, last, STORE)
        method = self.scope
        while method.parent and not method.receiver and shown.partition(".")[0] not in method.bound:
            method = method.parent
        if method.parent and shown == f"{method.receiver}.{name}":
            method.parent.fields.setdefault(name, []).append(ref)
        else:
            self.stores.setdefault(name, []).append((owner, ref))

    def _opaque(self, node: Syntax) -> int:
        for child in node.named_children:
            self.value(child)
        return n.ABSENT

    def _inner(self, node: Syntax) -> int:
        refs = [self.value(child) for child in parts(node)]
        return refs[0] if refs else n.ABSENT

    def _name(self, node: Syntax) -> int:
        role = ANNOTATION if self.in_annotation else VALUE
        ref = self.read_name(self.word(node))
        if self.nodes[ref][0] != n.PARAMETER:
            self.references.append((ref, node.start_byte, node.end_byte, self.scope.number, role))
        if self.names is not None:
            self.note_name(ref, node, role)
        return ref

    def _dotted(self, node: Syntax) -> int:
        role = ANNOTATION if self.in_annotation else VALUE
        ref = self._path(node, role)
        self.references.append((ref, self._start(node), node.end_byte, self.scope.number, role))
        return ref

    def _path(self, node: Syntax, role: int) -> int:
        """A name or attribute that is only part of a use."""
        kind = node.type
        if kind == "identifier":
            ref = self.read_name(self.word(node))
        elif kind == "attribute":
            owner = self._path(node.child(0), QUALIFIER)
            node = node.child_by_field_name("attribute")
            ref = self.intern((n.ATTRIBUTE, owner, self.word(node)))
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
        else:
            arguments.append(self.value(listed))
        self.in_annotation = in_annotation
        start, scope = self._start(node), self.scope.number
        ref = self.add(
            (
                n.CALL,
                callee,
                tuple(arguments),
                tuple(keywords),
                start,
                node.end_byte,
                function.end_byte,
                scope,
            )
        )
        self.calls.append(ref)
        called = self.nodes[callee]
        if called[0] == n.ATTRIBUTE:
            # A method of the object may store something else.
            for attribute in self.scope.stored.pop(called[1], ()):
                self.scope.bindings.pop(attribute, None)
            if called[2] in _FILLING_METHODS and arguments:
                self._fill(called[1], called[2], arguments[0], arguments[-1])
        if len(arguments) == 3 and self.word(function) in ("setattr", "object.__setattr__"):
            self._set_attribute(arguments[0], arguments[1], arguments[2], start)
        if scope == 0 and called[0] in (n.FUNCTION, n.CLASS):
            self.last_call_of_own_code = ref
        return ref

    def _fill(self, target: int, method: str, key: int, value: int) -> None:
        self.fills.append((target, (method, key, value)))
        node = self.nodes[target]
        is_default = node[0] == n.CALL and node[2] and self.nodes[node[1]][::2] == (n.ATTRIBUTE, "setdefault")
        if (node[0] == n.ITEM or is_default) and method in ("append", "add", ""):
            # `table[key].append(x)` is as if `table[key] = [x]` were one more entry.
            kind = {"append": "list", "add": "set", "": "dict"}[method]
            inner = self.add((n.DISPLAY, kind, (value,), () if method else (key,), False))
            outer, outer_key = (self.nodes[node[1]][1], node[2][0]) if is_default else node[1:]
            self.fills.append((outer, ("within", outer_key, inner)))

    def _set_attribute(self, owner: int, key: int, value: int, start: int) -> None:
        name = self.nodes[key][1] if self.nodes[key][0] == n.LITERAL else None
        if isinstance(name, str):
            ref = self.add((n.BINDING, name, value, start, self.scope.number, n.ABSENT))
            self.stores.setdefault(name, []).append((owner, ref))

    def _is_cast(self, function: Syntax) -> bool:
        return self.word(function) in ("cast", "typing.cast", "t.cast")

    def arguments(
        self, listed: Syntax, arguments: list[int], keywords: list[tuple[str, int]], is_cast: bool = False
    ) -> None:
        for child in listed.named_children:
            kind = child.type
            if kind == "keyword_argument":
                keywords.append((self.word(child.child(0)), self.value(child.child_by_field_name("value"))))
            elif kind == "dictionary_splat":
                keywords.append(("", self._inner(child)))
            elif kind not in EXTRAS:
                if keywords and self.text[child.start_byte] != "*":
                    self.doubt(listed)
                arguments.append(self.annotation(child) if is_cast and not arguments else self._item(child))

    def _item(self, node: Syntax) -> int:
        ref = self.readers.get(node.type, self._opaque)(node)
        return self.add((n.STAR, ref)) if self.text[node.start_byte : node.start_byte + 1] == "*" else ref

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
                return self.intern((n.LITERAL, match[1]))
            self.naming_strings.add(match[1] + "//")
        if self.keeps_text:
            return self.add((n.LITERAL, self.data[start : min(end, start + 500)].decode("utf-8", "replace")))
        return n.STR

    def _note_url_scheme(self, text: str) -> None:
        scheme, separator, _ = text.partition("://")
        if separator:
            self.naming_strings.add(scheme + separator)

    def _interpolations(self, node: Syntax) -> None:
        for child in node.named_children:
            if child.type in ("interpolation", "format_expression"):
                self.value(child.child_by_field_name("expression"))
                if specifier := child.child_by_field_name("format_specifier"):
                    self._interpolations(specifier)

    def _joined_strings(self, node: Syntax) -> int:
        refs = [self.value(child) for child in parts(node)]
        if all(self.nodes[ref][0] == n.LITERAL for ref in refs):
            return self.add((n.LITERAL, "".join(str(self.nodes[ref][1]) for ref in refs)))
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
            # A tuple of its own kind, since 1 == True would make the two one key.
            return self.intern((n.LITERAL, int(digits), "int"))
        if digits[-1] in "lL" or (digits[0] == "0" and digits.isdigit()):
            self.doubt(node)
        return n.COMPLEX if digits[-1] in "jJ" else n.INT

    def _subscript(self, node: Syntax) -> int:
        owner, *indexes = parts(node)
        return self._subscripted(owner, indexes, node.child(node.child_count - 2).type == ",")

    def _generic_type(self, node: Syntax) -> int:
        owner, listed = parts(node)
        return self._subscripted(owner, parts(listed), False)

    def _subscripted(self, written: Syntax, indexes: list[Syntax], has_comma: bool) -> int:
        owner = self.value(written)
        in_annotation = self.in_annotation
        items = []
        # The strings of `Literal["a"]` and `Annotated[int, "a"]` are not types.
        if self.text.endswith("Literal", 0, written.end_byte) or (
            in_annotation and self.word(written) == "L"
        ):
            self.in_annotation = False
        for index in indexes:
            items.append(self._item(index))
            if in_annotation and self.text.endswith("Annotated", 0, written.end_byte):
                self.in_annotation = False
        self.in_annotation = in_annotation
        if len(items) == 1 and not has_comma:
            return self.add((n.ITEM, owner, items[0]))
        return self.add((n.ITEM, owner, self.add((n.DISPLAY, "tuple", tuple(items), (), True))))

    def _member_type(self, node: Syntax) -> int:
        owner, last = parts(node)
        ref = self.intern((n.ATTRIBUTE, self.value(owner), self.word(last)))
        self.note_name(ref, last, ANNOTATION)
        return ref

    def _binary(self, node: Syntax) -> int:
        left = self.value(node.child(0))
        return self.operation(node.child_by_field_name("operator"), left, node.child_by_field_name("right"))

    def operation(self, operator: Syntax, left: int, right: Syntax) -> int:
        method, operand = _OPERATORS.get(operator.type.removesuffix("=")), self.value(right)
        if method == "mod" and left == n.STR:
            return n.STR
        return self.add((n.BINARY, method, left, operand)) if method else n.ABSENT

    def _comparison(self, node: Syntax) -> int:
        refs = [self.value(child) for child in node.named_children]
        operator = node.child(1).type
        if operator == "<>":
            self.doubt(node)
        # Arrays and query builders overload these.
        if len(refs) == 2 and operator in _OPERATORS:
            return self.add((n.BINARY, _OPERATORS[operator], *refs))
        return n.BOOL

    def _unary(self, node: Syntax) -> int:
        operand, method = self._inner(node), _UNARY[node.child(0).type]
        known = self.nodes[operand]
        if method == "neg" and known[0] == n.LITERAL and type(known[1]) is int:
            return self.intern((n.LITERAL, -known[1], "int"))
        return operand if operand in (n.INT, n.FLOAT) else self.add((n.UNARY, method, operand))

    def _await(self, node: Syntax) -> int:
        operand = next(iter(parts(node)), None)
        if operand and operand.type == "binary_operator":
            # The grammar reads `await x ** 2` as `await (x ** 2)`.
            awaited = self.add((n.AWAIT, self.value(operand.child(0))))
            field = operand.child_by_field_name
            return self.operation(field("operator"), awaited, field("right"))
        return self.add((n.AWAIT, self.value(operand)))

    def _yield(self, node: Syntax) -> int:
        ref = self._inner(node) if node.named_child_count else n.NONE
        delegates = any(child.type == "from" for child in node.children)
        self.scope.yields.append(self.add((n.STAR, ref)) if delegates else ref)
        return n.ABSENT

    def _display(self, node: Syntax) -> int:
        items = [self._item(child) for child in node.named_children if not child.is_extra]
        kind = _DISPLAYS[node.type]
        if (
            len(items) > _MAX_POSITIONS
            and self.text.rfind("__all__", max(node.start_byte - 40, 0), node.start_byte) < 0
        ):
            return self.add((n.DISPLAY, kind, self._distinct(items), (), False))
        ordered = kind != "set" and all(self.nodes[item][0] != n.STAR for item in items)
        return self.add((n.DISPLAY, kind, tuple(items), (), ordered))

    def _distinct(self, items: list[int]) -> tuple[int, ...]:
        """Of a long table, one item for each shape of constant is enough."""
        shapes: dict[object, int] = {}
        for item in items:
            shapes.setdefault(self._shape(item), item)
        return tuple(shapes.values())

    def _shape(self, ref: int) -> object:
        node = self.nodes[ref]
        if node[0] == n.LITERAL:
            return type(node[1])
        return (node[1], *map(self._shape, node[2])) if node[0] == n.DISPLAY else ref

    def _dictionary(self, node: Syntax) -> int:
        keys, items = [], []
        for child in node.named_children:
            if child.type == "pair":
                keys.append(self.value(child.child(0)))
                items.append(self.value(child.child_by_field_name("value")))
            elif not child.is_extra:
                keys.append(n.UNBOUND)
                items.append(self.add((n.STAR, self._inner(child))))
        if len(items) > _MAX_POSITIONS:
            return self.add((n.DISPLAY, "dict", self._distinct(items), self._distinct(keys), False))
        return self.add((n.DISPLAY, "dict", tuple(items), tuple(keys), True))

    def _comprehension(self, node: Syntax) -> int:
        body, *clauses = parts(node)
        scope = self.scope
        outside = scope.bindings, scope.bound, scope.declared, scope.outer_names
        scope.bindings, scope.bound, scope.declared, scope.outer_names = dict(scope.bindings), {}, {}, {}
        targets: set[str] = set()
        for clause in clauses:
            if clause.type == "for_in_clause":
                target, *sources = parts(clause)
                iterable = self.merged([self.value(source) for source in sources] or [n.ABSENT])
                known = set(scope.bound)
                self.assign(target, self.add((n.ITERATE, iterable, clause.child(0).type == "async")))
                targets |= scope.bound.keys() - known
            else:
                for test in parts(clause):
                    scope.bindings.update(self.condition(test)[0])
        keys: tuple[int, ...] = ()
        if body.type == "pair":
            keys, body = (self.value(body.child(0)),), body.child_by_field_name("value")
        item = self._item(body)
        # Only `:=` binds outside the comprehension.
        escaping = [(name, refs[-1]) for name, refs in scope.bound.items() if name not in targets]
        scope.bindings, scope.bound, scope.declared, scope.outer_names = outside
        for name, ref in escaping:
            self.bind(name, ref)
        return self.add((n.DISPLAY, _COMPREHENSIONS[node.type], (item,), keys, False))

    def _walrus(self, node: Syntax) -> int:
        target = node.child(0)
        self.bind_variable(target, self.value(node.child_by_field_name("value")))
        return self.scope.bindings[self.word(target)]

    def _misplaced_as(self, node: Syntax) -> int:
        """In `with a if b else c as d`, the grammar gives the `as` to `c`."""
        ref = self.value(node.child(0))
        if alias := node.child_by_field_name("alias"):
            self.assign(alias, self.add((n.ENTER, ref, False)))
        return ref
