"""Compiles operators and subscripts."""

from provenance_audit.index.records import nodes as n
from provenance_audit.index.records.model import ANNOTATION, Mode
from provenance_audit.index.syntax.literals import Literals
from provenance_audit.index.syntax.reader import Syntax, parts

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


class Operations(Literals):
    def __init__(self, data: bytes, mode: Mode) -> None:
        super().__init__(data, mode)
        self.readers |= {
            "subscript": self._subscript,
            "slice": lambda node: self._opaque(node) or n.SLICE,
            "binary_operator": self._binary,
            "comparison_operator": self._comparison,
            "unary_operator": self._unary,
            "await": self._await,
            "yield": self._yield,
            "generic_type": self._generic_type,
            "union_type": lambda node: self.add(n.Binary("or", *map(self.value, parts(node)))),
            "member_type": self._member_type,
        }

    def _subscript(self, node: Syntax, method: str = "getitem", stored: int = n.ABSENT) -> int:
        owner, *indexes = parts(node)
        ref = self._subscripted(owner, indexes, node.child(node.child_count - 2).type == ",")
        item = n.expect(n.Subscript, self.nodes[ref])
        self.implies(method, item.value, node, item.index, stored)
        return ref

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
            return self.add(n.Subscript(owner, items[0]))
        return self.add(n.Subscript(owner, self.add(n.Display("tuple", tuple(items), (), True))))

    def _member_type(self, node: Syntax) -> int:
        owner, last = parts(node)
        ref = self.intern(n.Attribute(self.value(owner), self.word(last)))
        self.note_name(ref, last, ANNOTATION)
        return ref

    def _binary(self, node: Syntax) -> int:
        return self.operation(node, self.value(node.child(0)))

    def operation(self, node: Syntax, left: int) -> int:
        operator = node.child_by_field_name("operator").type
        method, right = (
            _OPERATORS.get(operator.removesuffix("=")),
            self.value(node.child_by_field_name("right")),
        )
        if method is None:
            return n.ABSENT
        if method == "mod" and left == n.STR:
            self.implies("str", right, node)
            return n.STR
        self.implies(f"i{method}" if operator[-1] == "=" else method, left, node, right)
        return self.add(n.Binary(method, left, right))

    def _comparison(self, node: Syntax) -> int:
        refs = [self.value(child) for child in node.named_children if not child.is_extra]
        operator = node.child(1).type
        tests = (
            [operator] if len(refs) == 2 else [each.type for each in node.children_by_field_name("operators")]
        )
        for test, left, right in zip(tests, refs, refs[1:], strict=False):
            if test in _OPERATORS:
                self.implies(_OPERATORS[test], left, node, right)
            elif test in ("in", "not in"):
                self.implies("contains", right, node, left)
        if operator == "<>":
            self.doubt(node)
        # Arrays and query builders overload these.
        if len(refs) == 2 and operator in _OPERATORS:
            return self.add(n.Binary(_OPERATORS[operator], *refs))
        return n.BOOL

    def _unary(self, node: Syntax) -> int:
        operand, method = self._inner(node), _UNARY[node.child(0).type]
        known = self.nodes[operand]
        if method == "neg" and type(known) is n.Literal and type(known.value) is int:
            return self.intern(n.Literal(-known.value))
        self.implies(method, operand, node)
        return operand if operand in (n.INT, n.FLOAT) else self.add(n.Unary(method, operand))

    def _await(self, node: Syntax) -> int:
        operand = next(iter(parts(node)), None)
        if operand and operand.type == "binary_operator":
            # The grammar reads `await x ** 2` as `await (x ** 2)`.
            return self.operation(operand, self._awaited(node, self.value(operand.child(0))))
        return self._awaited(node, self.value(operand))

    def _awaited(self, node: Syntax, ref: int) -> int:
        self.implies("await", ref, node)
        return self.add(n.Await(ref))

    def _yield(self, node: Syntax) -> int:
        ref = self._inner(node) if node.named_child_count else n.NONE
        delegates = any(child.type == "from" for child in node.children)
        self.scope.yields.append(self.add(n.Star(ref)) if delegates else ref)
        if not delegates:
            return n.ABSENT
        self.implies("iter", ref, node)
        return self.add(n.Await(ref))
