"""The edges of the code graph. What a library's own code calls and imports is not followed."""

import os
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cache

from provenance_audit.classify.facts import LOCAL
from provenance_audit.classify.imports import Imported, imports_of
from provenance_audit.classify.owners import Owner
from provenance_audit.index import nodes as n
from provenance_audit.index.model import CLASS_SCOPE
from provenance_audit.queries.codebase import Codebase
from provenance_audit.queries.definer import member_definitions
from provenance_audit.queries.entities import CLASS, MODULE, SCOPE_KINDS, Entity, by_handle
from provenance_audit.queries.occurrences import occurrences
from provenance_audit.resolve import classes
from provenance_audit.resolve import values as v
from provenance_audit.resolve.files import File

_RUN_BY_A_CALL = ("__new__", "__init__", "__post_init__")

_Pairs = Callable[[File], Iterable[tuple[Entity, Entity]]]


class CodeGraph:
    """Each method gives the neighbours of an entity along one kind of edge."""

    def __init__(self, code: Codebase) -> None:
        self._code = code
        self._world = code.world
        self._entities = code.entities
        self._forward = cache(self._targets_by_source)
        self._backward = cache(self._sources_by_target)

    def callees(self, entity: Entity) -> list[Entity]:
        return self._targets(self._calls, entity)

    def callers(self, entity: Entity) -> list[Entity]:
        return self._backward(self._calls).get(entity.handle, [])

    def imports(self, entity: Entity) -> list[Entity]:
        return self._targets(self._imports, entity)

    def imported_by(self, entity: Entity) -> list[Entity]:
        if entity.kind != MODULE:
            return []
        importers = self._backward(self._imports)
        # To import any module of a library is to import the library.
        inner = (handle for handle in importers if handle.startswith(f"{entity.handle}."))
        handles = [entity.handle, *(() if entity.in_project else inner)]
        return by_handle(importer for handle in handles for importer in importers.get(handle, ()))

    def superclasses(self, entity: Entity) -> list[Entity]:
        cls = self._entities.definition(entity)
        if not isinstance(cls, v.Class):
            return []
        sites = self._code.sites(cls.file)
        bases: classes.Order = sites.bounded(cls.scope.offset, (), classes.bases, self._world, cls)
        return by_handle(filter(None, map(self._base, bases)))

    def subclasses(self, entity: Entity) -> list[Entity]:
        return self._backward(self._inheritance).get(entity.handle, [])

    def members(self, entity: Entity) -> list[Entity]:
        """What its body defines, which leaves out what it imports. A package also has its modules."""
        found = list(self._submodules(entity)) if entity.kind == MODULE and entity.in_project else []
        if (file := entity.file) is None or entity.kind not in SCOPE_KINDS:
            return found
        numbers = (number for number, scope in enumerate(file.scopes) if scope.parent == entity.scope)
        own = [self._entities.of_scope(file, each) for each in numbers if file.scopes[each].name]
        if entity.kind in (MODULE, CLASS):
            own += (
                self._entities.of_node(file, ref)
                for ref, node in enumerate(file.nodes)
                if node[0] == n.BINDING and node[4] == entity.scope and node[1] in file.scopes[node[4]].names
            )
        return by_handle([*sorted(own, key=lambda each: (each.cell or 0, each.line or 0)), *found])

    def enclosing_scope(self, entity: Entity) -> list[Entity]:
        if entity.file is None or entity.kind == MODULE:
            return []
        number = entity.file.scopes[entity.scope].parent if entity.kind in SCOPE_KINDS else entity.scope
        return [self._entities.of_scope(entity.file, number)]

    def referrers(self, entity: Entity) -> list[Entity]:
        """The functions, classes and modules in which its references stand."""
        return by_handle(
            self._entities.of_scope(each.file, each.scope) for each in occurrences(self._code, entity)
        )

    # An edge and its reverse are read from the same pairs, so the two cannot disagree.

    def _targets(self, pairs: _Pairs, entity: Entity) -> list[Entity]:
        return (
            self._forward(pairs, entity.file).get(entity.handle, [])
            if entity.file and entity.in_project
            else []
        )

    def _targets_by_source(self, pairs: _Pairs, file: File) -> dict[str, list[Entity]]:
        return _grouped(pairs(file))

    def _sources_by_target(self, pairs: _Pairs) -> dict[str, list[Entity]]:
        return _grouped((target, source) for file in self._code.files() for source, target in pairs(file))

    def _calls(self, file: File) -> Iterator[tuple[Entity, Entity]]:
        sites = self._code.sites(file)
        verdicts = {call: sites.callee(call) for call in file.index.calls}
        caller = cache(lambda scope: self._entities.of_scope(file, _running_scope(file, scope)))
        # By the end of the callee's name, which is the order in which one reads them.
        for call in sorted(verdicts, key=lambda call: file.nodes[call][6]):
            for owner, origin in () if verdicts[call].guessed else verdicts[call].candidates:
                if callee := self._callee(owner, origin[0]):
                    yield caller(file.nodes[call][7]), callee
        for number, entity in self._classes(file):
            cls = self._world.make(v.Class, file, number)
            for name in _RUN_BY_A_CALL:
                for method in member_definitions(
                    self._code, self._world.make(v.Built, cls, (), None, None), name
                ):
                    if method.in_project or (name == "__init__" and method.name != "object.__init__"):
                        yield entity, method

    def _callee(self, owner: Owner, value: v.Value) -> Entity | None:
        if owner.assumed:
            return None
        if owner.definition:
            return self._entities.of_value(owner.definition)
        if isinstance(value, v.MadeClass) and owner.defined_in == LOCAL:
            binding = value.file.scopes[0].names.get(value.name, n.ABSENT)
            return (
                self._entities.of_node(value.file, binding)
                if value.file.nodes[binding][0] == n.BINDING
                else None
            )
        return (
            self._entities.unread(owner.symbol, owner.library)
            if owner.symbol and owner.library != LOCAL
            else None
        )

    def _imports(self, file: File) -> Iterator[tuple[Entity, Entity]]:
        importer = self._entities.of_scope(file, 0)
        for each in imports_of(self._code.sites(file)):
            module = self._imported_module(file, each)
            if module and module.handle != importer.handle:
                yield importer, module

    def _imported_module(self, file: File, imported: Imported) -> Entity | None:
        record, finder = imported.record, self._world.finder
        if record.found == "project" and record.file:
            path = os.path.normpath(self._code.project.root / record.file)
            return self._entities.of_scope(finder.files[path], 0)
        if module := finder.find(record.module, file.roots):
            return self._entities.of_value(module)
        written = record.module if record.dynamic else file.nodes[imported.ref][3]
        return None if record.library == LOCAL else self._entities.unread(written, record.library, MODULE)

    def _inheritance(self, file: File) -> Iterator[tuple[Entity, Entity]]:
        return ((cls, base) for _, cls in self._classes(file) for base in self.superclasses(cls))

    def _base(self, value: v.Value) -> Entity | None:
        if isinstance(value, v.Opaque) and value.kind == v.Opaque.INSTANCE:
            return self._entities.unread(value.name, value.library, CLASS)
        return self._entities.of_value(value)

    def _classes(self, file: File) -> Iterator[tuple[int, Entity]]:
        for number, scope in enumerate(file.scopes):
            if scope.kind == CLASS_SCOPE:
                yield number, self._entities.of_scope(file, number)

    def _submodules(self, package: Entity) -> Iterator[Entity]:
        folder = package.path.rpartition("/")[0] if package.path else ""
        for source in self._code.project.files:
            if source.module.rpartition(".")[0] == package.module and source.path.startswith(folder):
                yield self._entities.of_scope(self._world.finder.project_file(source.path), 0)


def _running_scope(file: File, number: int) -> int:
    """A class's body runs with the code around it, not when the class is called."""
    while number and (file.scopes[number].kind == CLASS_SCOPE or not file.scopes[number].name):
        number = file.scopes[number].parent
    return number


def _grouped(pairs: Iterable[tuple[Entity, Entity]]) -> dict[str, list[Entity]]:
    groups = defaultdict(list)
    for key, entity in pairs:
        groups[key.handle].append(entity)
    return {handle: by_handle(entities) for handle, entities in groups.items()}
