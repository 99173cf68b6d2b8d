"""What the code graph is made of, and the handle that each part goes by."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from provenance_audit.classify import library_of_definition, library_of_file, public_name
from provenance_audit.facts import LOCAL, PYTHON
from provenance_audit.index import CLASS_SCOPE
from provenance_audit.index import nodes as n
from provenance_audit.project import Project, SourceFile
from provenance_audit.resolve import INSTALLED, PROJECT, File, Resolver, is_stdlib
from provenance_audit.resolve import values as v

MODULE, CLASS, FUNCTION, METHOD = "module", "class", "function", "method"
VARIABLE, ATTRIBUTE, PARAMETER = "variable", "attribute", "parameter"
UNREAD = "unknown"  # known only by its name, in a library that cannot be read

SCOPE_KINDS = frozenset({MODULE, CLASS, FUNCTION, METHOD})


Place = tuple[int | None, int | None, int | None]  # cell, line and column


class Entity(NamedTuple):
    """One definition. A name that is bound in several places has an entity for each, with one handle."""

    handle: str
    kind: str
    module: str
    name: str  # inside its module; for a module, its own dotted name
    library: str
    third_party: bool = False
    # The rest is absent where there is no source to read.
    file: File | None = None
    scope: int = 0  # its own or, if it has none, the one that holds it
    path: str | None = None
    cell: int | None = None
    line: int | None = None
    column: int | None = None

    @property
    def in_project(self) -> bool:
        return self.library == LOCAL

    @property
    def is_test(self) -> bool:
        return self.file is not None and self.file.is_test


def by_handle(entities: Iterable[Entity]) -> list[Entity]:
    """The first of each handle."""
    first: dict[str, Entity] = {}
    for entity in entities:
        first.setdefault(entity.handle, entity)
    return list(first.values())


class Entities:
    """Makes entities from the resolver's values and the index's nodes."""

    def __init__(self, world: Resolver) -> None:
        self._world = world
        self.prefixes = _prefixes(world.project)

    def of_scope(self, file: File, number: int) -> Entity:
        """A lambda stands for the scope around it."""
        while number and not file.scopes[number].name:
            number = file.scopes[number].parent
        scope = file.scopes[number]
        if not number:
            return self._placed(file, 0, MODULE, "", 0)
        in_class = file.scopes[scope.parent].kind == CLASS_SCOPE
        kind = CLASS if scope.kind == CLASS_SCOPE else METHOD if in_class else FUNCTION
        entity = self._placed(file, number, kind, scope.qualified, scope.offset)
        if file.in_project:
            return entity
        definition = self.definition(entity)
        assert definition is not None
        # Typeshed's private modules, such as `posixpath` behind `os.path`, mean nothing to a reader.
        handle = entity.handle if entity.third_party else public_name(self._world, definition)
        module = handle.removesuffix(f".{entity.name}")
        return entity._replace(handle=handle, module=module, library=library_of_definition(definition))

    def of_node(self, file: File, ref: int) -> Entity:
        """Of a function, a class, a parameter or a binding."""
        node = file.nodes[ref]
        if isinstance(node, (n.FunctionDef, n.ClassDef)):
            return self.of_scope(file, node.scope)
        if type(node) is n.ParameterValue:
            parameter = file.scopes[node.scope].parameters[node.position]
            name, offset = parameter.name, parameter.offset
            return self.named_in(file, node.scope, PARAMETER, name, offset)
        assert type(node) is n.Binding
        name, offset, number = node.name, node.offset, node.scope
        if number and ref in self._world.fact(_global_bindings, file):
            number = 0
        kind = ATTRIBUTE if file.scopes[number].kind == CLASS_SCOPE else VARIABLE
        return self.named_in(file, number, kind, name, offset)

    def named_in(self, file: File, number: int, kind: str, name: str, offset: int) -> Entity:
        holder = file.scopes[number].qualified
        return self._placed(file, number, kind, f"{holder}.{name}" if holder else name, offset)

    def of_value(self, value: v.Value) -> Entity | None:
        """None for a value that is no definition, such as an instance, or that is only assumed."""
        if isinstance(value, v.Method):
            value = value.function
        if isinstance(value, (v.Class, v.Function)):
            return self.of_scope(value.file, value.number) if value.scope.name else None
        if isinstance(value, v.Module):
            if value.file:
                entity = self.of_scope(value.file, 0)
                return entity._replace(library=value.library) if entity.library == PYTHON else entity
            library = LOCAL if value.place == PROJECT else value.library or value.name
            return Entity(value.name, MODULE, value.name, value.name, library, value.place == INSTALLED)
        if isinstance(value, v.Opaque) and value.kind in (v.Opaque.NAMED, v.Opaque.MEMBER):
            return self.unread(value.name, value.library)
        return None

    def unread(self, dotted: str, library: str, kind: str = UNREAD) -> Entity:
        kind = MODULE if dotted == library else kind
        module = dotted if kind == MODULE else library
        third_party = not is_stdlib(library, self._world.project.environment.python_version)
        return Entity(dotted, kind, module, dotted.removeprefix(f"{module}."), library, third_party)

    def definition(self, entity: Entity) -> v.Class | v.Function | None:
        found: v.Class | v.Function | None = None
        if entity.file and entity.kind == CLASS:
            found = self._world.make(v.Class, entity.file, entity.scope)
        elif entity.file and entity.kind in (FUNCTION, METHOD):
            found = self._world.make(v.Function, entity.file, entity.scope, None)
        return found

    def _placed(self, file: File, number: int, kind: str, name: str, offset: int) -> Entity:
        line, cell = file.positions.line(offset)
        return self.at(file, number, kind, name, (cell, line, file.positions.column(offset)))

    def at(self, file: File, number: int, kind: str, name: str, place: Place) -> Entity:
        """Without a look into the file."""
        dotted = ".".join(filter(None, (file.module, name)))
        return Entity(
            self.prefixes.get(file.shown, "") + dotted,
            kind,
            file.module,
            name or file.module,
            LOCAL if file.in_project else library_of_file(file),
            file.place == INSTALLED,
            file,
            number,
            file.shown,
            *place,
        )


def _global_bindings(file: File) -> set[int]:
    """The bindings of the module's variables, among them those that functions make through `global`."""
    refs = file.scopes[0].names.values()
    return {
        *refs,
        *(each for ref in refs if type(node := file.nodes[ref]) is n.Merge for each in node.options),
    }


def _prefixes(project: Project) -> dict[str, str]:
    """`member::` for each file whose module name another file has too."""
    by_module: dict[str, list[SourceFile]] = defaultdict(list)
    for file in project.files:
        by_module[file.module].append(file)
    prefixes: dict[str, str] = {}
    for files in by_module.values():
        if len(files) > 1:
            choices = (
                [file.member.rpartition("/")[2] for file in files],
                [file.member for file in files],
                [file.import_root for file in files],
                [file.path for file in files],
            )
            labels = next(labels for labels in choices if len(set(labels)) == len(files))
            prefixes |= {file.path: f"{label or '.'}::" for file, label in zip(files, labels, strict=True)}
    return prefixes
