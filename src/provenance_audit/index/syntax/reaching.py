"""Which bindings can reach each use of a name, by Python's scopes and control flow."""

from provenance_audit.index.records import nodes as n
from provenance_audit.index.records.model import CLASS_SCOPE, FUNCTION_SCOPE, MODULE_SCOPE

# A name, or the `Attribute` node whose value was just stored or narrowed.
Key = str | n.Ref
Bindings = dict[Key, n.Ref]


class OpenLoop:
    __slots__ = ("breaks", "continues", "headers", "start")

    def __init__(self, start: int) -> None:
        self.start = start
        self.headers: dict[str, int] = {}
        self.breaks: list[Bindings] = []
        self.continues: list[Bindings] = []


class OpenScope:
    """A scope while its body is being read."""

    def __init__(self, kind: int, number: int, qualified: str, parent: "OpenScope | None") -> None:
        self.kind = kind
        self.number = number
        self.qualified = qualified
        self.parent = parent
        self.bindings: Bindings = {}
        self.dead = False  # control cannot reach this point
        self.loops: list[OpenLoop] = []
        self.bound: dict[str, list[int]] = {}
        self.declared: dict[str, int] = {}
        self.free: dict[str, int] = {}  # placeholders, until the body shows which names are local
        self.outer_names: dict[str, str] = {}  # "global" or "nonlocal"
        self.set_from_inside: dict[str, list[int]] = {}
        self.captures: list[tuple[int, str, int, int]] = []
        self.returns: list[int] = []
        self.yields: list[int] = []
        self.fields: dict[str, list[int]] = {}
        self.stored: dict[int, list[int]] = {}  # the attributes in `bindings`, by their object
        self.receiver = ""  # the name of a method's first parameter
        self.first_node = 0


class Flow:
    def __init__(self) -> None:
        self.nodes: list[n.Node] = list(n.SHARED)
        self.module = self.scope = OpenScope(MODULE_SCOPE, 0, "", None)
        self.stars: list[int] = []
        self.deferred = False  # names are read as in an annotation: they may be bound further down
        self.last_call_of_own_code = 0
        self._interned: dict[n.Node, int] = {}
        self._globals: dict[str, int] = {}
        self.replaced: dict[str, list[int]] = {}

    def add(self, node: n.Node) -> int:
        self.nodes.append(node)
        return len(self.nodes) - 1

    def intern(self, node: n.Node) -> int:
        found = self._interned.get(node)
        if found is None:
            found = self._interned[node] = len(self.nodes)
            self.nodes.append(node)
        return found

    def merged(self, refs: list[int]) -> int:
        distinct = tuple(dict.fromkeys(refs))
        return distinct[0] if len(distinct) == 1 else self.add(n.Merge(distinct))

    def read(self, name: str, scope: OpenScope) -> int:
        ref = scope.bindings.get(name)
        if scope.kind == FUNCTION_SCOPE:
            found = ref or scope.free.get(name) or scope.free.setdefault(name, self.add(n.Empty()))
        else:
            found = self._read_while_running(name, ref, scope)
        if scope.loops and (ref is None or ref < scope.loops[-1].start):
            for loop in scope.loops:
                if ref is None or ref < loop.start:
                    if name not in loop.headers:
                        loop.headers[name] = self.add(n.Merge((found,)))
                    found = loop.headers[name]
        return found

    def _read_while_running(self, name: str, ref: int | None, scope: OpenScope) -> int:
        if scope.parent is not None:
            # In `def list(self) -> list[int]`, and after it, an annotation means the type.
            if ref and not (self.deferred and self._hides_a_type(name, ref)):
                return ref
            outer = scope.parent
            while outer.kind == CLASS_SCOPE and outer.parent:
                outer = outer.parent
            return self.read(name, outer)
        if ref is None and self.deferred:
            return self._global(name)
        if ref is None or (self.stars and self.stars[-1] > ref):
            return self.intern(n.EarlyGlobal(name, ref or n.ABSENT, self.stars[-1] if self.stars else 0))
        # A function may have set it by now.
        return self.merged([ref, *scope.set_from_inside[name]]) if name in scope.set_from_inside else ref

    def _hides_a_type(self, name: str, ref: int) -> bool:
        node = self.nodes[ref]
        return type(node) is n.FunctionDef or (
            type(node) is n.Binding and bool(node.declared) and name.islower()
        )

    def _global(self, name: str) -> int:
        return self._globals.get(name) or self._globals.setdefault(name, self.add(n.Global(name)))

    def bind(self, name: str, ref: int) -> None:
        scope = self.scope
        if scope is self.module and 0 < scope.bindings.get(name, 0) < self.last_call_of_own_code:
            # The module called one of its functions while the name held the old value.
            self.replaced.setdefault(name, []).append(scope.bindings[name])
        scope.bindings[name] = ref
        if name not in scope.outer_names:
            scope.bound.setdefault(name, []).append(ref)
            return
        owner = self.module
        if scope.outer_names[name] == "nonlocal":
            owner = self._function_around(scope)
            while name in owner.outer_names or (name not in owner.bound and owner is not self.module):
                owner = self._function_around(owner)
                if owner is self.module:
                    break
            if owner is self.module:
                owner = self._function_around(scope)
        owner.set_from_inside.setdefault(name, []).append(ref)

    def unbind(self, name: str) -> None:
        """Only in a function: a module's functions may have run before it deletes a name."""
        if self.scope.kind == FUNCTION_SCOPE and name in self.scope.bound:
            self.scope.bindings[name] = self.add(n.Empty())

    def _function_around(self, scope: OpenScope) -> OpenScope:
        outer = scope.parent
        while outer and outer.kind == CLASS_SCOPE:
            outer = outer.parent
        return outer or self.module

    def join(self, branches: list[Bindings]) -> None:
        """Go on from the ends of these branches. With none, what follows is unreachable."""
        scope = self.scope
        scope.dead = not branches
        if not branches:
            return
        first = scope.bindings = branches[0]
        differing = {
            key for other in branches[1:] if other != first for key, _ in other.items() ^ first.items()
        }
        for key in sorted(differing, key=str):
            refs = sorted(branch[key] for branch in branches if key in branch)
            if len(refs) == len(branches):
                first[key] = self.merged(self._without_opposite_narrowings(refs))
            elif isinstance(key, str) and not self._is_narrowed_outer_name(refs):
                first[key] = self.merged(refs)
            else:
                first.pop(key, None)

    def _is_narrowed_outer_name(self, refs: list[int]) -> bool:
        return all(type(self.nodes[ref]) is n.Narrowed for ref in refs)

    def _without_opposite_narrowings(self, refs: list[int]) -> list[int]:
        """After `if isinstance(x, A): ...` with no assignment, `x` is what it was."""
        for ref in reversed(refs):
            node = self.nodes[ref]
            if type(node) is n.Narrowed:
                opposite = self._interned.get(n.Narrowed(node.value, node.classes, not node.holds))
                if node.value in refs or opposite in refs:
                    kept = [node.value if other in (ref, opposite) else other for other in refs]
                    return self._without_opposite_narrowings(list(dict.fromkeys(kept)))
        return refs

    def live_end(self) -> list[Bindings]:
        return [] if self.scope.dead else [self.scope.bindings]

    def restart(self, bindings: Bindings) -> None:
        self.scope.bindings = bindings
        self.scope.dead = False

    def close_loop(self) -> OpenLoop:
        loop = self.scope.loops.pop()
        loop.continues += self.live_end()
        for name, header in loop.headers.items():
            again = [end[name] for end in loop.continues if end.get(name, 0) >= loop.start]
            if again:
                before = n.expect(n.Merge, self.nodes[header]).options[0]
                self.nodes[header] = n.Loop(before, tuple(dict.fromkeys(again)))
        return loop

    def close_function(self, scope: OpenScope) -> tuple[int, ...]:
        """Point the free names at the scopes around, and return those that a function holds."""
        for placeholder, name, at_definition, first_node in scope.captures:
            later = [ref for ref in scope.bound.get(name, ()) if ref >= first_node]
            refs = (at_definition, *later, *scope.set_from_inside.get(name, ()))
            self.nodes[placeholder] = n.Merge(tuple(dict.fromkeys(refs)))
        outer = self._function_around(scope)
        captured = []
        for name, placeholder in scope.free.items():
            if name in scope.bound:
                continue
            if outer is self.module or scope.outer_names.get(name) == "global":
                self.nodes[placeholder] = n.Global(name)
            else:
                outer.captures.append((placeholder, name, self.read(name, outer), scope.first_node))
                captured.append(placeholder)
        return tuple(captured)

    def read_name(self, name: str) -> int:
        scope = self.scope
        ref = self.read(name, scope)
        if scope.kind == FUNCTION_SCOPE and name in scope.set_from_inside:
            return self.merged([ref, *scope.set_from_inside[name]])
        return ref

    def final_names(self, scope: OpenScope) -> dict[str, int]:
        names = {name: ref for name, ref in scope.bindings.items() if isinstance(name, str)}
        for name, refs in scope.set_from_inside.items():
            names[name] = self.merged([names[name], *refs] if name in names else refs)
        return names

    def close_module(self) -> dict[str, int]:
        names = self.final_names(self.module)
        if self.replaced:
            for position, node in enumerate(self.nodes[:]):
                if type(node) is n.Global and node.name in self.replaced:
                    self.nodes[position] = n.Merge((*self.replaced[node.name], self.add(node)))
        return names
