"""The resolver says what a name holds. This says where it was bound."""

from collections.abc import Iterable, Iterator

from provenance_audit.index import CLASS_SCOPE
from provenance_audit.index import nodes as n
from provenance_audit.queries.lookup.codebase import Codebase
from provenance_audit.queries.lookup.entities import ATTRIBUTE, SCOPE_KINDS, UNREAD, VARIABLE, Entity
from provenance_audit.resolve import File, Order, is_known, plain, values_of
from provenance_audit.resolve import values as v

_SET_BY_IMPORT = frozenset({"__name__", "__file__", "__doc__", "__package__", "__path__", "__spec__"})
_DOTTED_NAMES = frozenset(
    {n.Import, n.FunctionDef, n.ClassDef, n.Global, n.EarlyGlobal, n.Binding, n.Attribute, n.Merge}
)


def definitions_of(code: Codebase, file: File, ref: int, offset: int) -> list[Entity]:
    """Of the name that has this node and stands at this offset."""
    return _bounded(code, file, offset, _Search(code, {}).node(file, ref))


def member_definitions(code: Codebase, holder: v.Value, name: str) -> list[Entity]:
    anywhere = code.world.stdlib_class("object").file
    return _bounded(code, anywhere, 0, _Search(code, {}).member(holder, name))


def defined_in(code: Codebase, file: File) -> Iterator[Entity]:
    """Its classes and functions, and the variables and attributes that others can reach."""
    for number, scope in enumerate(file.scopes):
        if scope.name:
            yield code.entities.of_scope(file, number)
        for name, stores in scope.fields.items():
            yield code.entities.named_in(file, number, ATTRIBUTE, name, file.binding(stores[0]).offset)
    for ref, node in enumerate(file.nodes):
        if type(node) is n.Binding and node.name in file.scopes[node.scope].names:
            own = [code.entities.of_node(file, ref)]
            yield from own if node.scope else definitions_of(code, file, ref, node.offset)


def _bounded(code: Codebase, file: File, offset: int, search: Iterator[Entity]) -> list[Entity]:
    found: list[Entity] = code.sites(file).bounded(offset, [], list, search)
    return list(dict.fromkeys(found))


class _Search:
    """For one name. Imports and aliases can form cycles, so it visits each node once."""

    def __init__(self, code: Codebase, answers: dict[tuple[File, int], list[Entity]]) -> None:
        self._code = code
        self._answers = answers
        self._world = code.world
        self._entities = code.entities
        self._seen: set[tuple[File, int | str]] = set()

    def node(self, file: File, ref: int) -> Iterator[Entity]:
        if not self._is_new(file, ref):
            return
        node = file.nodes[ref]
        if isinstance(node, (n.FunctionDef, n.ClassDef, n.ParameterValue)):
            yield self._entities.of_node(file, ref)
        elif type(node) is n.Binding:
            yield from self._aliased(file, ref) or [self._entities.of_node(file, ref)]
        elif isinstance(node, (n.Merge, n.Loop, n.Narrowed)):
            for each in n.operands(node):
                yield from self.node(file, each)
        elif type(node) is n.Refined:
            yield from list(self.node(file, node.attribute)) or [self._stored(file, node.value)]
        elif type(node) is n.Global:
            yield from self._in_module(file, node.name) or self._outside_module(file, ref, node.name)
        elif type(node) is n.EarlyGlobal:
            found = self._from_stars(file, node.name, node.bound, node.last_star) or list(
                self.node(file, node.bound)
            )
            yield from found or self._outside_module(file, ref, node.name) or self._in_module(file, node.name)
        elif type(node) is n.Import:
            yield from self._imported(file, ref)
        elif type(node) is n.Attribute:
            for holder in self._values(file, node.value):
                yield from self.member(holder, node.name)
        elif type(node) is n.TypeVariable:
            yield from self._type_variable(file, ref)

    def member(self, holder: v.Value, name: str) -> Iterator[Entity]:
        if not is_known(holder):
            return
        if isinstance(holder, v.Module) and (found := self._of_module(holder, name)):
            yield from found
            return
        held = values_of(self._world.attribute(plain([holder]), name))
        methods = [each for each in held if isinstance(each, v.Method) and each.function.scope.name == name]
        if methods and len(methods) == len(held):
            yield from self._of_values(methods)
            return
        inherited = (list(self._in_classes(order, name)) for order in self._orders(holder))
        found = next(inherited, []) or [entity for entities in inherited for entity in entities]
        yield from found or list(self._stored_from_outside(holder, name)) or self._of_values(held)

    def _is_new(self, file: File, key: int | str) -> bool:
        is_new = (file, key) not in self._seen
        self._seen.add((file, key))
        return is_new

    def _values(self, file: File, ref: int) -> v.Values:
        return values_of(self._code.sites(file).frame.evaluate(ref))

    def _of_values(self, values: Iterable[v.Value]) -> list[Entity]:
        return [entity for value in values if (entity := self._entities.of_value(value))]

    def _aliased(self, file: File, ref: int) -> list[Entity]:
        """What `get = httpx.get` is another name for. A variable that holds data is its own definition."""
        node = file.binding(ref)
        value, scope, annotation = node.value, node.scope, node.declared
        if (
            annotation
            or type(file.nodes[value]) not in _DOTTED_NAMES
            or file.scopes[scope].kind == CLASS_SCOPE
        ):
            return []
        found = self._apart(file, value)
        return found if all(entity.kind in SCOPE_KINDS or entity.kind == UNREAD for entity in found) else []

    def _apart(self, file: File, ref: int) -> list[Entity]:
        """All that a node leads to, also what this search has met already."""
        if (file, ref) not in self._answers:
            self._answers[file, ref] = []
            self._answers[file, ref] = list(dict.fromkeys(_Search(self._code, self._answers).node(file, ref)))
        return self._answers[file, ref]

    def _imported(self, file: File, ref: int) -> list[Entity]:
        node = file.import_(ref)
        level, module_name, name = node.level, node.module, node.member
        module = self._world.module_named(file, level, module_name)
        # In a package's own `__init__`, `from . import x` is the submodule, which the resolver knows.
        is_own = isinstance(module, v.Module) and module.file is file
        found = list(self.member(module, name)) if name and not is_own else []
        return found or self._of_values(self._values(file, ref))

    def _of_module(self, module: v.Module, name: str) -> list[Entity]:
        for file in filter(None, (module.file, self._world.finder.implementation(module))):
            if found := self._in_module(file, name):
                return found
        return []

    def _in_module(self, file: File, name: str) -> list[Entity]:
        ref = file.scopes[0].names.get(name, n.ABSENT)
        return self._from_stars(file, name, ref, len(file.nodes)) or list(self.node(file, ref))

    def _from_stars(self, file: File, name: str, after: int, limit: int) -> list[Entity]:
        stars = [star for star in reversed(file.index.stars) if after < star <= limit]
        for star in stars if stars and self._is_new(file, name) else ():
            for module in self._values(file, star):
                if isinstance(module, v.Module) and self._world.exports(module, name):
                    return list(self.member(module, name))
        return []

    def _outside_module(self, file: File, ref: int, name: str) -> list[Entity]:
        """A builtin, a name that every module has, or a submodule that its package never imports by name."""
        if self._world.builtin(name):
            return self._in_module(self._world.stdlib_class("object").file, name)
        if name in _SET_BY_IMPORT:
            return [self._entities.named_in(file, 0, VARIABLE, name, 0)]
        return self._of_values(value for value in self._values(file, ref) if isinstance(value, v.Module))

    def _orders(self, holder: v.Value) -> Iterator[Order]:
        """Where to look for a member. After the first come those that count only if it has none."""
        world = self._world
        if isinstance(holder, v.Super):
            yield world.order(holder.after)[1:]
            return
        cls = holder.cls if isinstance(holder, v.Instance) else holder
        if not isinstance(cls, v.Class):
            yield from (order for each in world.stand_ins(holder) for order in self._orders(each))
            return
        yield world.order(cls)
        if holder is cls and isinstance(meta := world.metaclass(cls), v.Class):
            yield world.order(meta)
        if cls.file.in_project:
            yield from (world.order(each) for each in world.subclasses(cls))

    def _in_classes(self, order: Order, name: str) -> Iterator[Entity]:
        """The nearest class body that binds the name, and the methods up to it that set it on `self`."""
        for owner in order:
            if isinstance(owner, v.Class):
                file, scope = owner.file, owner.scope
                if name in scope.names:
                    yield from self._apart(file, scope.names[name])
                    return
                for store in scope.fields.get(name, ())[: None if file.in_project else 1]:
                    yield self._entities.named_in(
                        file, owner.number, ATTRIBUTE, name, file.binding(store).offset
                    )

    def _stored_from_outside(self, holder: v.Value, name: str) -> Iterator[Entity]:
        """`settings.extra = 1` defines a name on a module, a class or a function of the project."""
        owner = self._entities.of_value(holder.cls if isinstance(holder, v.Instance) else holder)
        if owner is None or not owner.in_project:
            return
        for file in self._world.files_with("stored", name):
            for store in file.index.stores[name]:
                values = (
                    each.cls if isinstance(each, v.Instance) else each
                    for each in self._values(file, store.target)
                )
                if owner in self._of_values(values):
                    yield self._stored(file, store.binding)._replace(handle=f"{owner.handle}.{name}")

    def _stored(self, file: File, binding: int) -> Entity:
        node = file.binding(binding)
        written, offset, scope = node.name, node.offset, node.scope
        return self._entities.named_in(file, scope, ATTRIBUTE, written, offset)

    def _type_variable(self, file: File, ref: int) -> Iterator[Entity]:
        name = n.expect(n.TypeVariable, file.nodes[ref]).name
        for number, scope in enumerate(file.scopes):
            if ref in scope.type_variables:
                yield self._entities.named_in(file, number, VARIABLE, name, scope.offset)
