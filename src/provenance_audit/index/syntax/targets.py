"""Compiles what is assigned to: names, attributes, items and patterns of them."""

from provenance_audit.index.records import nodes as n
from provenance_audit.index.records.model import (
    DEFINITION,
    QUALIFIER,
    STORE,
    VALUE,
    Fill,
    ItemStore,
    Mode,
    Store,
    item_key,
)
from provenance_audit.index.syntax.operations import Operations
from provenance_audit.index.syntax.reader import Syntax, parts


class Targets(Operations):
    def __init__(self, data: bytes, mode: Mode) -> None:
        super().__init__(data, mode)
        self.fills: list[tuple[int, Fill]] = []
        self.stores: dict[str, list[Store]] = {}
        self.item_stores: dict[str, list[ItemStore]] = {}
        self.readers |= {"named_expression": self._walrus, "as_pattern": self._misplaced_as}

    def assign(self, target: Syntax, value: int, annotation: int = n.ABSENT) -> None:
        kind = target.type
        if kind == "identifier":
            self.bind_variable(target, value, annotation)
        elif kind == "attribute":
            self._store(target, value, annotation)
        elif kind == "subscript":
            item = n.expect(n.Subscript, self.nodes[self._subscript(target, "setitem", value)])
            self._fill(item.value, "", item.index, value)
            if key := item_key(self.nodes, item.index):
                self.item_stores.setdefault(key, []).append(ItemStore(item.value, value, target.start_byte))
        elif kind in ("as_pattern_target", "parenthesized_expression") or self._is_parenthesized(target):
            for child in parts(target):
                self.assign(child, value, annotation)
        elif kind in ("pattern_list", "tuple_pattern", "list_pattern", "tuple", "list", "expression_list"):
            self.implies("iter", value, target)
            self._unpack(parts(target), value)
        else:
            self.doubt(target)
            self.value(target)

    def delete(self, target: Syntax) -> None:
        kind = target.type
        if kind == "subscript":
            self._subscript(target, "delitem")
        elif kind == "attribute":
            last = target.child_by_field_name("attribute")
            attribute = self.intern(n.Attribute(self._path(target.child(0), QUALIFIER), self.word(last)))
            self.note_name(attribute, last, VALUE)
            self.implies("delattr", attribute, target)
            self.scope.bindings.pop(attribute, None)
        elif kind == "identifier":
            self.value(target)
            self.unbind(self.word(target))
        elif kind in ("delete_statement", "expression_list", "tuple", "list", "parenthesized_expression"):
            for child in parts(target):
                self.delete(child)
        else:
            self.value(target)

    def bind_variable(self, target: Syntax, value: int, annotation: int = n.ABSENT) -> None:
        name, scope = self.word(target), self.scope
        if annotation:
            scope.declared[name] = annotation
        declared = scope.declared.get(name, n.ABSENT)
        ref = self.add(n.Binding(name, value, target.start_byte, scope.number, declared, bool(annotation)))
        self.bind(name, ref)
        self.note_name(ref, target, DEFINITION)

    def _is_parenthesized(self, target: Syntax) -> bool:
        return target.type == "tuple_pattern" and all(child.type != "," for child in target.children)

    def _unpack(self, targets: list[Syntax], value: int) -> None:
        offset = 0
        for position, target in enumerate(targets):
            if target.type in ("list_splat_pattern", "list_splat"):
                offset = len(targets)
                rest = self.add(self._middle(value, position, len(targets) - position - 1))
                for child in parts(target):
                    self.assign(child, rest)
            else:
                self.assign(target, self.add(n.Unpack(value, position - offset)))

    def _middle(self, value: int, before: int, after: int) -> n.Display:
        """What a starred target takes."""
        node = self.nodes[value]
        if (
            type(node) is n.Binding
            and type(held := self.nodes[node.value]) is n.Display
            and held.cls == "tuple"
        ):
            node = held
        if type(node) is n.Display and node.is_ordered and not node.keys:
            return n.Display("list", node.items[before : len(node.items) - after], (), True)
        return n.Display("list", (self.add(n.Star(value)),), (), False)

    def _store(self, target: Syntax, value: int, annotation: int) -> None:
        written, last = target.child_by_field_name("object"), target.child_by_field_name("attribute")
        owner, name = self._path(written, QUALIFIER), self.word(last)
        shown = f"{self.word(written)}.{name}" if written.type == "identifier" else name
        ref = self.add(
            n.Binding(shown, value, last.start_byte, self.scope.number, annotation, bool(annotation))
        )
        attribute = self.intern(n.Attribute(owner, name))
        self.scope.bindings[attribute] = self.add(n.Refined(ref, attribute))
        self.scope.stored.setdefault(owner, []).append(attribute)
        self.note_name(attribute, last, STORE)
        self.implies("setattr", attribute, target, stored=value)
        method = self.scope
        while method.parent and not method.receiver and shown.partition(".")[0] not in method.bound:
            method = method.parent
        if method.parent and shown == f"{method.receiver}.{name}":
            method.parent.fields.setdefault(name, []).append(ref)
        else:
            self.stores.setdefault(name, []).append(Store(owner, ref))

    def _fill(self, target: int, method: str, key: int, value: int) -> None:
        self.fills.append((target, Fill(method, key, value)))
        entry = self._as_entry(self.nodes[target])
        if entry and method in ("append", "add", ""):
            # `table[key].append(x)` is as if `table[key] = [x]` were one more entry.
            kind = {"append": "list", "add": "set", "": "dict"}[method]
            inner = self.add(n.Display(kind, (value,), () if method else (key,), False))
            self.fills.append((entry.value, Fill("within", entry.index, inner)))

    def _as_entry(self, node: n.Node) -> n.Subscript | None:
        """`table[key]`, also where it is written `table.setdefault(key, ...)`."""
        if type(node) is n.Call and node.arguments:
            callee = self.nodes[node.callee]
            if type(callee) is n.Attribute and callee.name == "setdefault":
                return n.Subscript(callee.value, node.arguments[0])
        return node if type(node) is n.Subscript else None

    def _set_attribute(self, owner: int, key: int, value: int, start: int) -> None:
        node = self.nodes[key]
        if type(node) is n.Literal and isinstance(node.value, str):
            ref = self.add(n.Binding(node.value, value, start, self.scope.number, n.ABSENT, False))
            self.stores.setdefault(node.value, []).append(Store(owner, ref))

    def _walrus(self, node: Syntax) -> int:
        target = node.child(0)
        self.bind_variable(target, self.value(node.child_by_field_name("value")))
        return self.scope.bindings[self.word(target)]

    def _misplaced_as(self, node: Syntax) -> int:
        """In `with a if b else c as d`, the grammar gives the `as` to `c`."""
        ref = self.value(node.child(0))
        if alias := node.child_by_field_name("alias"):
            self.assign(alias, self.add(n.Enter(ref, False)))
        return ref
