"""The lookup tables of a file, made once its nodes are complete."""

import re
from collections.abc import Iterable, Iterator, Sequence

from provenance_audit.index.records import nodes as n
from provenance_audit.index.records.model import Fill, Mention, Scope

_MODULE_PATH = re.compile(r"([A-Za-z_]\w*)(?:[.:][\w.:]*)?")
_URL_SCHEME = re.compile(r"([A-Za-z]\w*)(?:\+(\w+))?://")
_MAX_ALIASES = 8
_MAY_NAME_A_FUNCTION = frozenset({n.Import, n.Global, n.EarlyGlobal, n.Attribute, n.FunctionDef})
_MAY_REFER = frozenset(
    {n.Import, n.Global, n.EarlyGlobal, n.Attribute, n.Merge, n.Loop, n.Either, n.Narrowed, n.Refined}
)


class Tables:
    def __init__(self, nodes: Sequence[n.Node], scopes: Sequence[Scope]) -> None:
        self._nodes = nodes
        self._scopes = scopes
        self._last_names: dict[int, tuple[str, ...]] = {}

    def called(self, calls: Iterable[int]) -> dict[str, tuple[int, ...]]:
        table: dict[str, list[int]] = {}
        for call in calls:
            node = n.expect(n.Call, self._nodes[call])
            names = self.last_names(node.callee)
            if "partial" in names and node.arguments:
                names = self.last_names(node.arguments[0])
            for name in names:
                table.setdefault(name, []).append(call)
        return {name: tuple(calls) for name, calls in table.items()}

    def derived(self) -> dict[str, tuple[int, ...]]:
        table: dict[str, list[int]] = {}
        for number, scope in enumerate(self._scopes):
            for base in scope.bases:
                for name in self.last_names(base):
                    table.setdefault(name, []).append(number)
        return {name: tuple(numbers) for name, numbers in table.items()}

    def decorated(self) -> dict[str, tuple[int, ...]]:
        table: dict[str, list[int]] = {}
        for number, scope in enumerate(self._scopes):
            for ref in scope.decorators:
                node = self._nodes[ref]
                for name in self.last_names(node.callee if type(node) is n.Call else ref):
                    table.setdefault(name, []).append(number)
        return {name: tuple(numbers) for name, numbers in table.items()}

    def handed(self, calls: Iterable[int]) -> dict[str, tuple[int, ...]]:
        nodes = self._nodes
        table: dict[str, list[int]] = {}
        for call in calls:
            for ref in n.passed(n.expect(n.Call, nodes[call])):
                node = nodes[ref]
                while type(node) is n.Call and node.arguments:
                    node = nodes[ref := node.arguments[0]]
                if type(node) in _MAY_NAME_A_FUNCTION or (type(node) is n.Binding and not node.scope):
                    for name in self.last_names(ref):
                        table.setdefault(name, []).append(call)
        return {name: tuple(calls) for name, calls in table.items()}

    def renames(self) -> dict[str, tuple[str, ...]]:
        table: dict[str, list[str]] = {}
        for name, ref in (pair for scope in self._scopes for pair in scope.names.items()):
            for original in self.last_names(ref):
                if original != name:
                    table.setdefault(original, []).append(name)
        return {name: tuple(others) for name, others in table.items()}

    def last_names(self, ref: int, depth: int = 0) -> tuple[str, ...]:
        """The names under which the thing that a node refers to may have been defined."""
        node = self._nodes[ref]
        if type(node) is n.Attribute:
            return (node.name,)
        if isinstance(node, (n.FunctionDef, n.ClassDef)):
            return (self._scopes[node.scope].name,)
        if type(node) is n.Import:
            return (node.member,) if node.member else ()
        if type(node) is n.ParameterValue:
            return (
                (self._scopes[node.scope].parameters[node.position].name,)
                if self._scopes[node.scope].parameters
                else ()
            )
        if ref not in self._last_names:
            self._last_names[ref] = ()
            own = (node.name,) if isinstance(node, (n.Global, n.EarlyGlobal, n.Binding)) else ()
            sources = self._aliased(node) if depth < _MAX_ALIASES else ()
            found = [name for source in sources for name in self.last_names(source, depth + 1)]
            self._last_names[ref] = tuple(dict.fromkeys((*own, *found)))[:_MAX_ALIASES]
        return self._last_names[ref]

    def _aliased(self, node: n.Node) -> tuple[int, ...]:
        if type(node) is n.Global:
            return (self._scopes[0].names.get(node.name, n.ABSENT),)
        if type(node) is n.Subscript:
            return (node.value,)
        transparent = (n.Binding, n.Merge, n.Loop, n.EarlyGlobal, n.Narrowed, n.Refined, n.Either)
        return n.operands(node) if type(node) in transparent else ()

    def references(self, mentions: Iterable[Mention]) -> tuple[Mention, ...]:
        """Without the variables that plainly hold no import and no attribute."""
        nodes = self._nodes
        return tuple([each for each in mentions if not _is_computed(nodes, nodes[each.node])])

    def fills(self, found: Iterable[tuple[int, Fill]]) -> dict[int, tuple[Fill, ...]]:
        table: dict[int, dict[Fill, None]] = {}
        bindings: dict[int, list[int]] = {}
        for target, fill in found:
            if target not in bindings:
                bindings[target] = list(self._bindings_behind(target))
            for binding in bindings[target]:
                table.setdefault(binding, {})[fill] = None
        return {binding: tuple(fills) for binding, fills in table.items()}

    def outside_fills(self, found: Iterable[tuple[int, Fill]]) -> dict[str, tuple[tuple[int, Fill], ...]]:
        table: dict[str, dict[tuple[int, Fill], None]] = {}
        for target, fill in found:
            node = self._nodes[target]
            while type(node) is n.Attribute:
                node = self._nodes[node.value]
            if type(node) is n.Global:
                node = self._nodes[self._scopes[0].names.get(node.name, n.ABSENT)]
            for name in self.last_names(target) if type(node) is n.Import else ():
                table.setdefault(name, {})[target, fill] = None
        return {name: tuple(fills) for name, fills in table.items()}

    def _bindings_behind(self, target: int) -> Iterator[int]:
        pending, seen = [target], {target}
        while pending and len(seen) < 200:
            ref = pending.pop()
            node = self._nodes[ref]
            sources: Iterable[int] = ()
            if type(node) is n.Binding:
                yield ref
            elif type(node) is n.Attribute:
                sources = self._field_bindings(node.value, node.name)
            elif type(node) is not n.Subscript:
                sources = self._aliased(node)
            pending += (source for source in sources if source not in seen)
            seen.update(sources)

    def _field_bindings(self, owner: int, name: str) -> tuple[int, ...]:
        node = self._nodes[owner]
        while type(node) is n.Merge:
            node = self._nodes[node.options[0]]
        if type(node) is not n.ParameterValue or node.position != 0:
            return ()
        holder = self._scopes[self._scopes[node.scope].parent]
        return (*holder.fields.get(name, ()), holder.names.get(name, n.ABSENT)) if holder.name else ()

    def exports(self, fills: dict[int, tuple[Fill, ...]]) -> tuple[str, ...] | None:
        ref = self._scopes[0].names.get("__all__")
        names: list[str] = []
        pending, seen = [ref], set()
        while pending:
            ref = pending.pop()
            if not ref:
                return None
            node = self._nodes[ref]
            if ref in seen:
                continue
            seen.add(ref)
            if type(node) is n.Literal:
                names.append(str(node.value))
            elif isinstance(node, (n.Binding, n.Merge, n.EarlyGlobal, n.Star, n.Display)) or (
                type(node) is n.Binary and node.method == "add"
            ):
                pending += n.operands(node)
                pending += (fill.value for fill in fills.get(ref, ()))
            else:
                return None
        return tuple(sorted(names))


def _is_computed(nodes: Sequence[n.Node], node: n.Node) -> bool:
    if type(node) is n.Binding:
        # What a module holds may be a decorator or an alias, however it was made.
        return bool(node.scope) and type(nodes[node.value]) not in (*_MAY_REFER, n.Binding)
    return type(node) not in _MAY_REFER


def named_in_strings(strings: Iterable[str]) -> tuple[str, ...]:
    names: set[str] = set()
    for text in strings:
        if match := _URL_SCHEME.fullmatch(text) or _MODULE_PATH.fullmatch(text):
            names.update(filter(None, match.groups()))
    return tuple(sorted(names))
