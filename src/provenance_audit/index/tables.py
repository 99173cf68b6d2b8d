"""The lookup tables of a file, made once its nodes are complete."""

import builtins
import re
from collections.abc import Iterable, Iterator, Sequence

from provenance_audit.index.records import nodes as n
from provenance_audit.index.records.model import CLASS_SCOPE, PASSED_ON, VALUE, Fill, Mention, Scope

_MODULE_PATH = re.compile(r"([A-Za-z_]\w*)(?:[.:][\w.:]*)?")
_URL_SCHEME = re.compile(r"([A-Za-z]\w*)(?:\+(\w+))?://")
_MAX_ALIASES = 8
_MAY_NAME_A_FUNCTION = frozenset({n.Import, n.Global, n.EarlyGlobal, n.Attribute, n.FunctionDef})
_BUILTINS = frozenset(dir(builtins))
_VARIABLES = frozenset({n.Binding, n.ParameterValue, n.Global, n.Attribute, n.Merge, n.Loop, n.Refined})
_CONTAINERS = frozenset({"list", "dict", "set", "deque", "defaultdict", "OrderedDict", "Queue"})
_MAY_REFER = frozenset(
    {n.Import, n.Global, n.EarlyGlobal, n.Attribute, n.Merge, n.Loop, n.Either, n.Narrowed, n.Refined}
)


class Tables:
    def __init__(self, nodes: Sequence[n.Node], scopes: Sequence[Scope]) -> None:
        self._nodes = nodes
        self._scopes = scopes
        self._last_names: dict[int, tuple[str, ...]] = {}
        self._behind: dict[int, list[int]] = {}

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

    def read(self, mentions: Iterable[Mention], containers: Iterable[int]) -> tuple[str, ...]:
        nodes = self._nodes
        names: set[str] = set()
        for ref in {each.node for each in mentions if each.role == VALUE}.union(containers):
            if type(nodes[ref]) is not n.Binding:
                names.update(self.last_names(ref))
        return tuple(sorted(names))

    def fills(
        self, found: Iterable[tuple[int, Fill]], calls: Iterable[int] | None
    ) -> dict[int, tuple[Fill, ...]]:
        """With the calls of a project file, also its parameters' fills and where containers are passed on."""
        table: dict[int, dict[Fill, None]] = {}
        for target, fill in found:
            for holder in self._holders(target):
                if calls is not None or type(self._nodes[holder]) is n.Binding:
                    table.setdefault(holder, {})[fill] = None
        for call in calls or ():
            for argument in self._passed_on(n.expect(n.Call, self._nodes[call])):
                for holder in filter(self._may_be_a_new_container, self._holders(argument)):
                    table.setdefault(holder, {})[Fill(PASSED_ON, call, argument)] = None
        return {holder: tuple(fills) for holder, fills in table.items()}

    def _passed_on(self, call: n.Call) -> list[int]:
        """The variables among the arguments, unless the callee is a builtin."""
        nodes = self._nodes
        callee = nodes[n.unwrapped(nodes, call.callee)]
        if isinstance(callee, (n.Global, n.EarlyGlobal)) and callee.name in _BUILTINS:
            return []
        return [ref for ref in n.passed(call) if type(nodes[ref]) in _VARIABLES]

    def _may_be_a_new_container(self, holder: int) -> bool:
        node = self._nodes[holder]
        if type(node) is n.ParameterValue:
            return True
        made = self._nodes[n.operands(node)[0]]
        if type(made) is n.Call:
            return not _CONTAINERS.isdisjoint(self.last_names(made.callee))
        return type(made) is n.Display and made.cls in _CONTAINERS

    def _holders(self, target: int) -> list[int]:
        """The bindings and parameters that a name or a field of `self` can stand for."""
        kind = type(self._nodes[target])
        if kind is n.ParameterValue:
            return [target]
        if target not in self._behind:
            self._behind[target] = list(self._bindings_behind(target))
        return self._behind[target]

    def outside_fills(self, found: Iterable[tuple[int, Fill]]) -> dict[str, tuple[tuple[int, Fill], ...]]:
        table: dict[str, dict[tuple[int, Fill], None]] = {}
        for target, fill in found:
            node = self._nodes[n.unwrapped(self._nodes, target)]
            if type(node) is n.Global:
                node = self._nodes[self._scopes[0].names.get(node.name, n.ABSENT)]
            while isinstance(node, (n.Binding, n.Refined)):
                node = self._nodes[n.operands(node)[-1]]
            if type(node) is n.Import and node.member:
                table.setdefault(node.member, {})[target, fill] = None
            elif type(node) is n.Attribute and not any(map(self._is_stored, self._holders(target))):
                table.setdefault(node.name, {})[target, fill] = None
        return {name: tuple(fills) for name, fills in table.items()}

    def _is_stored(self, holder: int) -> bool:
        """It is a field of the class in which the fill stands, and so has the fill already."""
        node = self._nodes[holder]
        return type(node) is n.Binding and ("." in node.name or self._scopes[node.scope].kind == CLASS_SCOPE)

    def _bindings_behind(self, target: int) -> Iterator[int]:
        pending, seen = [target], {target}
        while pending and len(seen) < 200:
            ref = pending.pop()
            node = self._nodes[ref]
            sources: Iterable[int] = ()
            if type(node) is n.ParameterValue:
                yield ref
            elif type(node) is n.Binding:
                yield ref
                # `pool = shared`, and `pool = given or []`, are the same container under another name.
                is_alias = "." not in node.name and type(self._nodes[node.value]) in (*_VARIABLES, n.Either)
                sources = (node.value,) if is_alias else ()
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
    return type(node) not in _MAY_REFER and type(node) is not n.Subscript


def named_in_strings(strings: Iterable[str]) -> tuple[str, ...]:
    names: set[str] = set()
    for text in strings:
        if match := _URL_SCHEME.fullmatch(text) or _MODULE_PATH.fullmatch(text):
            names.update(filter(None, match.groups()))
    return tuple(sorted(names))
