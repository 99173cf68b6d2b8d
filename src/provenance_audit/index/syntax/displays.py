"""Compiles lists, tuples, sets, dicts and comprehensions."""

from provenance_audit.index.records import nodes as n
from provenance_audit.index.records.model import CLASS_SCOPE, Mode
from provenance_audit.index.syntax.conditions import Conditions
from provenance_audit.index.syntax.reader import Syntax, parts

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
_MAX_POSITIONS = 64


class Displays(Conditions):
    def __init__(self, data: bytes, mode: Mode) -> None:
        super().__init__(data, mode)
        self.readers |= {
            "dictionary": self._dictionary,
            **dict.fromkeys(_DISPLAYS, self._display),
            **dict.fromkeys(_COMPREHENSIONS, self._comprehension),
        }

    def _display(self, node: Syntax) -> int:
        items = [self._item(child) for child in node.named_children if not child.is_extra]
        kind = _DISPLAYS[node.type]
        if (
            len(items) > _MAX_POSITIONS
            and self.text.rfind("__all__", max(node.start_byte - 40, 0), node.start_byte) < 0
        ):
            return self.add(n.Display(kind, self._distinct(items), (), False))
        ordered = kind != "set" and all(type(self.nodes[item]) is not n.Star for item in items)
        return self.add(n.Display(kind, tuple(items), (), ordered))

    def _distinct(self, items: list[int]) -> tuple[int, ...]:
        """Of a long table, one item for each shape of constant is enough."""
        shapes: dict[object, int] = {}
        for item in items:
            shapes.setdefault(self._shape(item), item)
        return tuple(shapes.values())

    def _shape(self, ref: int) -> object:
        node = self.nodes[ref]
        if type(node) is n.Literal:
            return type(node.value)
        return (node.cls, *map(self._shape, node.items)) if type(node) is n.Display else ref

    def _dictionary(self, node: Syntax) -> int:
        keys, items = [], []
        for child in node.named_children:
            if child.type == "pair":
                keys.append(self.value(child.child(0)))
                items.append(self.value(child.child_by_field_name("value")))
            elif not child.is_extra:
                keys.append(n.UNBOUND)
                items.append(self.add(n.Star(self._spread_mapping(child))))
        if len(items) > _MAX_POSITIONS:
            return self.add(n.Display("dict", self._distinct(items), self._distinct(keys), False))
        return self.add(n.Display("dict", tuple(items), tuple(keys), True))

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
                if scope.kind == CLASS_SCOPE and not targets:
                    # Only the first iterable sees the names of a class.
                    scope.bindings = {}
                is_async = clause.child(0).type == "async"
                self.assign(target, self.iterated(sources[0] if sources else clause, iterable, is_async))
                targets |= scope.bound.keys() - known
            else:
                for test in parts(clause):
                    scope.bindings.update(self.tested(test).if_true)
        keys: tuple[int, ...] = ()
        if body.type == "pair":
            keys, body = (self.value(body.child(0)),), body.child_by_field_name("value")
        item = self._item(body)
        # Only `:=` binds outside the comprehension.
        escaping = [(name, refs[-1]) for name, refs in scope.bound.items() if name not in targets]
        scope.bindings, scope.bound, scope.declared, scope.outer_names = outside
        for name, ref in escaping:
            self.bind(name, ref)
        return self.add(n.Display(_COMPREHENSIONS[node.type], (item,), keys, False))
