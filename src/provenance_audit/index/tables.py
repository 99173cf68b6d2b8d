"""The lookup tables of a file, made once its nodes are complete."""

import re
from collections.abc import Iterable, Iterator, Sequence

from provenance_audit.index import nodes as n
from provenance_audit.index.model import Fill, Mention, Scope

_MODULE_PATH = re.compile(r"([A-Za-z_]\w*)(?:[.:][\w.:]*)?")
_URL_SCHEME = re.compile(r"([A-Za-z]\w*)(?:\+(\w+))?://")
_MAX_ALIASES = 8
_MAY_REFER = frozenset(
    {n.IMPORT, n.GLOBAL, n.STARRED, n.ATTRIBUTE, n.MERGE, n.LOOP, n.EITHER, n.NARROWED, n.REFINED}
)


class Tables:
    def __init__(self, nodes: Sequence[n.Node], scopes: Sequence[Scope]) -> None:
        self._nodes = nodes
        self._scopes = scopes
        self._last_names: dict[int, tuple[str, ...]] = {}

    def called(self, calls: Iterable[int]) -> dict[str, tuple[int, ...]]:
        table: dict[str, list[int]] = {}
        for call in calls:
            node = self._nodes[call]
            names = self.last_names(node[1])
            if "partial" in names and node[2]:
                names = self.last_names(node[2][0])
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
        kind = node[0]
        if kind == n.ATTRIBUTE:
            return (node[2],)
        if kind in (n.FUNCTION, n.CLASS):
            return (self._scopes[node[1]].name,)
        if kind == n.IMPORT:
            return (node[4],) if node[4] else ()
        if kind == n.PARAMETER:
            return (self._scopes[node[1]].parameters[node[2]][0],) if self._scopes[node[1]].parameters else ()
        if ref not in self._last_names:
            self._last_names[ref] = ()
            own = (node[1],) if kind in (n.GLOBAL, n.STARRED, n.BINDING) else ()
            sources = self._aliased(node) if depth < _MAX_ALIASES else ()
            found = [name for source in sources for name in self.last_names(source, depth + 1)]
            self._last_names[ref] = tuple(dict.fromkeys((*own, *found)))[:_MAX_ALIASES]
        return self._last_names[ref]

    def _aliased(self, node: n.Node) -> tuple[int, ...]:
        kind = node[0]
        if kind == n.GLOBAL:
            return (self._scopes[0].names.get(node[1], n.ABSENT),)
        if kind == n.ITEM:
            return (node[1],)
        transparent = (n.BINDING, n.MERGE, n.LOOP, n.STARRED, n.NARROWED, n.REFINED, n.EITHER)
        return n.operands(node) if kind in transparent else ()

    def references(self, mentions: Iterable[Mention]) -> tuple[Mention, ...]:
        """Without the variables that plainly hold no import and no attribute."""
        nodes = self._nodes
        return tuple([each for each in mentions if not _is_computed(nodes, nodes[each[0]])])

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
            root = target
            while self._nodes[root][0] == n.ATTRIBUTE:
                root = self._nodes[root][1]
            node = self._nodes[root]
            if node[0] == n.GLOBAL:
                node = self._nodes[self._scopes[0].names.get(node[1], n.ABSENT)]
            for name in self.last_names(target) if node[0] == n.IMPORT else ():
                table.setdefault(name, {})[target, fill] = None
        return {name: tuple(fills) for name, fills in table.items()}

    def _bindings_behind(self, target: int) -> Iterator[int]:
        pending, seen = [target], {target}
        while pending and len(seen) < 200:
            ref = pending.pop()
            node = self._nodes[ref]
            sources: Iterable[int] = ()
            if node[0] == n.BINDING:
                yield ref
            elif node[0] == n.ATTRIBUTE:
                sources = self._field_bindings(node[1], node[2])
            elif node[0] != n.ITEM:
                sources = self._aliased(node)
            pending += (source for source in sources if source not in seen)
            seen.update(sources)

    def _field_bindings(self, owner: int, name: str) -> tuple[int, ...]:
        node = self._nodes[owner]
        while node[0] == n.MERGE:
            node = self._nodes[node[1][0]]
        if node[0] != n.PARAMETER or node[2] != 0:
            return ()
        holder = self._scopes[self._scopes[node[1]].parent]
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
            if node[0] == n.LITERAL:
                names.append(str(node[1]))
            elif node[0] in (n.BINDING, n.MERGE, n.STARRED, n.STAR, n.DISPLAY) or node[:2] == (
                n.BINARY,
                "add",
            ):
                pending += n.operands(node)
                pending += (value for _, _, value in fills.get(ref, ()))
            else:
                return None
        return tuple(sorted(names))


def _is_computed(nodes: Sequence[n.Node], node: n.Node) -> bool:
    if node[0] == n.BINDING:
        # What a module holds may be a decorator or an alias, however it was made.
        return bool(node[4]) and nodes[node[2]][0] not in (*_MAY_REFER, n.BINDING)
    return node[0] not in _MAY_REFER


def named_in_strings(strings: Iterable[str]) -> tuple[str, ...]:
    names: set[str] = set()
    for text in strings:
        if match := _URL_SCHEME.fullmatch(text) or _MODULE_PATH.fullmatch(text):
            names.update(filter(None, match.groups()))
    return tuple(sorted(names))
