"""The edges of the code graph. What a library's own code calls and imports is not followed."""

import os
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache, partial

from provenance_audit.classify import CONSTRUCTORS, How, Imported, Owner, Run, imports_of
from provenance_audit.facts import LOCAL, PYTHON
from provenance_audit.index import CLASS_SCOPE, EVERY_EDIT
from provenance_audit.index import nodes as n
from provenance_audit.queries.lookup.codebase import Codebase
from provenance_audit.queries.lookup.definer import member_definitions
from provenance_audit.queries.lookup.entities import CLASS, MODULE, SCOPE_KINDS, Entity, by_handle
from provenance_audit.queries.lookup.occurrences import uses
from provenance_audit.queries.walks.reversed_edges import ReversedEdges
from provenance_audit.resolve import PROJECT, File, Order
from provenance_audit.resolve import values as v

_CALLS = frozenset({How.WRITTEN, How.IMPLIED, How.CALLBACK, How.WRAPPER, How.PARAMETER})


class CodeGraph:
    """Each public method gives the neighbours of an entity along one kind of edge."""

    def __init__(self, code: Codebase) -> None:
        self._code = code
        self._world = code.world
        self._entities = code.entities
        self._reversed = cache(partial(ReversedEdges, code))
        self._runs = cache(self._runs_in)
        self._wrappers: set[str] = set()  # those that have been met as one

    def callees(self, entity: Entity) -> list[Entity]:
        return self._run_by(entity, _CALLS)

    def steps(self, entity: Entity, is_entry: bool) -> list[Entity]:
        """Its callees as seen from one entry point: a wrapper runs only the function that was called."""
        if is_entry or entity.handle not in self._wrappers:
            return self._run_by(entity, _CALLS | {How.AROUND})
        return self._run_by(entity, _CALLS - {How.PARAMETER})

    def _run_by(self, entity: Entity, ways: frozenset[How]) -> list[Entity]:
        if entity.file is None or not entity.in_project or entity.kind not in SCOPE_KINDS:
            return []
        if entity.kind == CLASS:
            return by_handle(self._constructors(entity.file, entity.scope))
        return by_handle(self._called_in(entity.file, entity.scope, ways, set()))

    def callers(self, entity: Entity) -> list[Entity]:
        return self._reversed(_callees).sources(entity.handle)

    def imports(self, entity: Entity) -> list[Entity]:
        if (file := entity.file) is None or not entity.in_project or entity.kind != MODULE:
            return []
        modules = (self._imported_module(file, each) for each in imports_of(self._code.sites(file)))
        return by_handle(module for module in modules if module and module.handle != entity.handle)

    def imported_by(self, entity: Entity) -> list[Entity]:
        if entity.kind != MODULE:
            return []
        importers = self._reversed(_imports)
        # To import any module of a library is to import the library.
        inner = (handle for handle in importers.targets() if handle.startswith(f"{entity.handle}."))
        handles = [entity.handle, *(() if entity.in_project else inner)]
        return by_handle(importer for handle in handles for importer in importers.sources(handle))

    def superclasses(self, entity: Entity) -> list[Entity]:
        if not isinstance(cls := self._entities.definition(entity), v.Class):
            return []
        sites = self._code.sites(cls.file)
        bases: Order = sites.bounded(cls.scope.offset, (), self._world.bases, cls)
        return by_handle(filter(None, map(self._base, bases)))

    def subclasses(self, entity: Entity) -> list[Entity]:
        return self._reversed(_superclasses).sources(entity.handle)

    def members(self, entity: Entity) -> list[Entity]:
        """What its body defines, which leaves out what it imports. A package also has its modules."""
        submodules = list(self._submodules(entity)) if entity.kind == MODULE and entity.in_project else []
        if (file := entity.file) is None or entity.kind not in SCOPE_KINDS:
            return submodules
        own = [
            self._entities.of_scope(file, number)
            for number, scope in enumerate(file.scopes)
            if scope.name and scope.parent == entity.scope
        ]
        own += (
            self._entities.of_node(file, ref)
            for ref, node in enumerate(file.nodes)
            if type(node) is n.Binding
            and node.scope == entity.scope
            and node.name in file.scopes[node.scope].names
        )
        return by_handle([*sorted(own, key=lambda each: (each.cell or 0, each.line or 0)), *submodules])

    def enclosing_scope(self, entity: Entity) -> list[Entity]:
        if entity.file is None or entity.kind == MODULE:
            return []
        number = entity.file.scopes[entity.scope].parent if entity.kind in SCOPE_KINDS else entity.scope
        return [self._entities.of_scope(entity.file, number)]

    def referrers(self, entity: Entity) -> list[Entity]:
        """The functions, classes and modules in which its references stand."""
        found = uses(self._code, entity)
        return by_handle(self._entities.of_scope(each.file, each.scope) for each in found)

    def _runs_in(self, file: File, scope: int) -> list[Run]:
        self._world.note(file, EVERY_EDIT)
        is_named = bool(file.scopes[scope].name) or not scope
        together = (
            self._world.fact(_scopes_by_caller, file)[file.scopes[scope].qualified] if is_named else [scope]
        )
        return self._code.runs(file).within(together)

    def _called_in(
        self, file: File, scope: int, ways: frozenset[How], lambdas: set[tuple[File, int]]
    ) -> Iterator[Entity]:
        for run in [each for each in self._runs(file, scope) if each.how in ways]:
            function = run.owner.definition
            if function and function.file.in_project and not function.scope.name:
                # A lambda has no handle, so what it calls counts for its caller.
                if (function.file, function.number) not in lambdas:
                    lambdas.add((function.file, function.number))
                    yield from self._called_in(
                        function.file, function.number, ways - {How.PARAMETER}, lambdas
                    )
            elif callee := self._callee(run.owner, run.origin.value):
                if run.how in (How.WRAPPER, How.AROUND):
                    self._wrappers.add(callee.handle)
                yield callee

    def _callee(self, owner: Owner, value: v.Value) -> Entity | None:
        if owner.assumed and owner.defined_in != LOCAL:
            return None
        if (
            isinstance(value, v.Method)
            and owner.symbol
            and owner.library not in (LOCAL, PYTHON)
            and not owner.third_party
        ):
            # `random.choice` is a method of a hidden instance, and known by no other name.
            module, _, name = owner.symbol.rpartition(".")
            if found := self._world.finder.find(module):
                named = member_definitions(self._code, found, name)
                return named[0]._replace(handle=owner.symbol, module=module, name=name) if named else None
        if owner.definition:
            return self._entities.of_value(owner.definition)
        if isinstance(value, v.MadeClass) and value.file.in_project:
            file, ref = value.file, value.file.scopes[0].names.get(value.name, n.ABSENT)
            return self._entities.of_node(file, ref) if type(file.nodes[ref]) is n.Binding else None
        if owner.symbol and owner.library != LOCAL:
            return self._entities.unread(owner.symbol, owner.library)
        return None

    def _constructors(self, file: File, scope: int) -> Iterator[Entity]:
        instance = self._world.instance(self._world.make(v.Class, file, scope))
        for name in [each for each in CONSTRUCTORS if self._world.has(instance, each)]:
            for method in member_definitions(self._code, instance, name):
                if method.in_project or (name == "__init__" and method.name != "object.__init__"):
                    yield method

    def _imported_module(self, file: File, imported: Imported) -> Entity | None:
        record, finder = imported.record, self._world.finder
        if record.found == PROJECT and record.file:
            path = os.path.normpath(self._code.project.root / record.file)
            return self._entities.of_scope(finder.files[path], 0)
        if module := finder.find(record.module, file.roots):
            return self._entities.of_value(module)
        written = record.module if record.dynamic else file.import_(imported.ref).module
        return None if record.library == LOCAL else self._entities.unread(written, record.library, MODULE)

    def _base(self, value: v.Value) -> Entity | None:
        if isinstance(value, v.Opaque) and value.kind == v.Opaque.INSTANCE:
            return self._entities.unread(value.name, value.library, CLASS)
        return self._entities.of_value(value)

    def _submodules(self, package: Entity) -> Iterator[Entity]:
        folder = package.path.rpartition("/")[0] if package.path else ""
        for source in self._code.project.files:
            if source.module.rpartition(".")[0] == package.module and source.path.startswith(folder):
                yield self._entities.of_scope(self._world.finder.project_file(source.path), 0)


def _callees(code: Codebase) -> Callable[[Entity], list[Entity]]:
    return CodeGraph(code).callees


def _imports(code: Codebase) -> Callable[[Entity], list[Entity]]:
    return CodeGraph(code).imports


def _superclasses(code: Codebase) -> Callable[[Entity], list[Entity]]:
    return CodeGraph(code).superclasses


def _scopes_by_caller(file: File) -> dict[str, list[int]]:
    """By the function's name in its module. A class's body and a lambda run with the code around them."""
    scopes = defaultdict(list)
    for own in range(len(file.scopes)):
        number = own
        while number and (file.scopes[number].kind == CLASS_SCOPE or not file.scopes[number].name):
            number = file.scopes[number].parent
        scopes[file.scopes[number].qualified].append(own)
    return scopes
