"""From what a user typed to the entity that it names."""

import os
from collections.abc import Iterable, Iterator

from provenance_audit.errors import AuditError
from provenance_audit.index import nodes as n
from provenance_audit.index.model import FUNCTION_SCOPE
from provenance_audit.project.spelling import nearest, normalise
from provenance_audit.queries.codebase import Codebase
from provenance_audit.queries.definer import definitions_of, member_definitions
from provenance_audit.queries.entities import ATTRIBUTE, MODULE, SCOPE_KINDS, Entity, by_handle
from provenance_audit.queries.occurrences import occurrences
from provenance_audit.queries.positions import Position, is_position, read_position
from provenance_audit.resolve import modules
from provenance_audit.resolve import values as v
from provenance_audit.resolve.files import PROJECT, File

_MAX_LISTED = 8


def find(code: Codebase, text: str) -> Entity:
    """`text` is a handle, another name for one, an unambiguous end of one, or a position."""
    if is_position(text):
        found = _at(code, read_position(text, code.project))
    else:
        member, _, dotted = text.strip().removesuffix("()").rpartition("::")
        # Entry points are written `package.module:function`.
        found = _named(code, member, dotted.replace(":", "."))
    found = [entity for entity in found if entity.handle == text] or found
    handles = list(dict.fromkeys(entity.handle for entity in found))
    if not handles:
        near = None if is_position(text) else _nearest_handle(code, text)
        raise AuditError(
            f"`{text}` names nothing that is known" + (f"; did you mean `{near}`?" if near else "")
        )
    if len(handles) > 1:
        more = f" and {len(handles) - _MAX_LISTED} more" if len(handles) > _MAX_LISTED else ""
        raise AuditError(f"`{text}` is ambiguous: {', '.join(handles[:_MAX_LISTED])}{more}")
    return found[0]


def name_at(code: Codebase, position: Position) -> tuple[str, list[Entity]]:
    """The name that covers the position's column, and its definitions."""
    file = code.file_at(position)
    for ref, start, end, _, _ in code.names(file):
        span = file.positions.span(start, end)
        if (span.cell, span.line) == position[1:3] and span.column <= (
            position.column or 0
        ) < span.end_column:
            return code.sites(file).text(start, end), definitions_of(code, file, ref, start)
    return "", []


def _at(code: Codebase, position: Position) -> list[Entity]:
    """With a column, the name there. Else what the line defines, or the innermost scope that holds it."""
    if position.column and (found := name_at(code, position)[1]):
        return found
    file = code.file_at(position)
    defined = [each for each in _defined_in(code, file) if (each.cell, each.line) == position[1:3]]
    around = 0
    for number, scope in enumerate(file.scopes):
        span = file.positions.span(scope.start, scope.end)
        if span.cell == position.cell and span.line <= position.line <= span.end_line:
            around = number
    in_function = file.scopes[around].kind == FUNCTION_SCOPE
    scopes = [each for each in defined if each.kind in SCOPE_KINDS]
    return (scopes if in_function else scopes or defined)[:1] or [code.entities.of_scope(file, around)]


def _named(code: Codebase, member: str, dotted: str) -> list[Entity]:
    parts = dotted.split(".")
    if not all(parts):
        return []
    if exact := _in_project(code, member, parts):
        return exact
    in_library = [] if member else _in_library(code, parts)
    if in_library and len(parts) > 1:
        return in_library
    # A bare `select` or `trace` is the project's function, unless the project imports that module.
    ending = [each for each in _ending_with(code, dotted) if _is_of_member(code, each, member)]
    if ending and not (in_library and _is_imported(code, parts[0])):
        return ending
    is_builtin = not member and code.world.ask(modules.builtin, parts[0])
    builtins = _in_library(code, ["builtins", *parts]) if is_builtin else []
    return in_library or builtins or _inherited(code, member, parts)


def _inherited(code: Codebase, member: str, parts: list[str]) -> list[Entity]:
    """`Gateway.close`, where a base class defines `close`, or `fetch.url` for a parameter."""
    holders = _ending_with(code, ".".join(parts[:-1])) if len(parts) > 1 else []
    return _below(code, [each for each in holders if _is_of_member(code, each, member)], parts[-1:])


def _in_project(code: Codebase, member: str, parts: list[str]) -> list[Entity]:
    for end in range(len(parts), 0, -1):
        name = ".".join(parts[:end])
        paths = [source.path for source in code.project.files if source.module == name]
        own = [code.entities.of_scope(code.world.finder.project_file(path), 0) for path in paths]
        if found := _below(code, [each for each in own if _is_of_member(code, each, member)], parts[end:]):
            return found
    # A namespace package has no file, and an excluded module is not among the audited ones.
    top = None if member else _own_top(code, parts[0])
    return _under_module(code, top, parts[1:]) if top else []


def _own_top(code: Codebase, name: str) -> v.Module | None:
    roots = tuple(os.path.normpath(code.project.root / root) for root in code.project.import_roots)
    top = code.world.finder.top(name, roots)
    return top if top and top.place == PROJECT else None


def _in_library(code: Codebase, parts: list[str]) -> list[Entity]:
    if top := code.world.finder.top(parts[0], ()):
        return _under_module(code, top, parts[1:])
    is_absent_library = not _own_top(code, parts[0]) and _is_imported(code, parts[0])
    return [code.entities.unread(".".join(parts), parts[0])] if is_absent_library else []


def _under_module(code: Codebase, module: v.Module, parts: list[str]) -> list[Entity]:
    while parts and (inner := code.world.finder.child(module, parts[0])):
        module, parts = inner, parts[1:]
    if not parts:
        return list(filter(None, [code.entities.of_value(module)]))
    found = member_definitions(code, module, parts[0])
    if module.file:
        # The resolver takes any name on a library's module on trust, but a mistyped one must be refused.
        found = [each for each in found if each.file or each.kind == MODULE or occurrences(code, each)]
    return _below(code, found, parts[1:])


def _below(code: Codebase, holders: list[Entity], parts: list[str]) -> list[Entity]:
    for name in parts:
        holders = [each for holder in holders for each in _child(code, holder, name)]
    return holders


def _child(code: Codebase, holder: Entity, name: str) -> list[Entity]:
    file = holder.file
    if file is None:
        return (
            [code.entities.unread(f"{holder.handle}.{name}", holder.library)] if not holder.in_project else []
        )
    if holder.kind == MODULE:
        return member_definitions(code, v.Module(file.module, file.place, file.library, file, ()), name)
    if isinstance(cls := code.entities.definition(holder), v.Class):
        return member_definitions(code, code.world.instance(cls), name)
    binders = (n.BINDING, n.PARAMETER, n.FUNCTION, n.CLASS)
    bound = (code.entities.of_node(file, ref) for ref, node in enumerate(file.nodes) if node[0] in binders)
    return [each for each in bound if each.handle == f"{holder.handle}.{name}"]


def _defined_in(code: Codebase, file: File) -> Iterator[Entity]:
    """Its classes and functions, and the variables and attributes that others can reach."""
    for number, scope in enumerate(file.scopes):
        if scope.name:
            yield code.entities.of_scope(file, number)
        for name, stores in scope.fields.items():
            yield code.entities.named_in(file, number, ATTRIBUTE, name, file.nodes[stores[0]][3])
    for ref, node in enumerate(file.nodes):
        if node[0] == n.BINDING and node[1] in file.scopes[node[4]].names:
            yield from (
                definitions_of(code, file, ref, node[3])
                if node[4] == 0
                else [code.entities.of_node(file, ref)]
            )


def _ending_with(code: Codebase, dotted: str) -> list[Entity]:
    def fits(name: str) -> bool:
        return f".{name.rpartition('::')[2]}".endswith(f".{dotted}")

    paths = [source.path for source in code.project.files if fits(source.module)]
    found = [code.entities.of_scope(code.world.finder.project_file(path), 0) for path in paths]
    for file in code.files(holding=[dotted.rpartition(".")[2]]):
        found += (each for each in _defined_in(code, file) if each.in_project and fits(each.handle))
    return found


def _is_of_member(code: Codebase, entity: Entity, member: str) -> bool:
    if not member or entity.handle.startswith(f"{member}::"):
        return True
    folder = next((source.member for source in code.project.files if source.path == entity.path), "")
    return normalise(member) in map(normalise, (folder, folder.rpartition("/")[2], code.member_name(folder)))


def _is_imported(code: Codebase, library: str) -> bool:
    nodes = (file.nodes[site[0]] for file in code.files(holding=[library]) for site in file.index.imports)
    return any(not level and module.partition(".")[0] == library for _, _, level, module, *_ in nodes)


def _nearest_handle(code: Codebase, text: str) -> str | None:
    member, _, dotted = text.rpartition("::")
    holder, _, last = dotted.rpartition(".")
    for entity in by_handle(_named(code, member, holder)):
        if near := nearest(last, _names_in(code, entity), cutoff=0.7):
            return f"{entity.handle}.{near}"
    handles = [code.entities.prefixes.get(source.path, "") + source.module for source in code.project.files]
    handles += (each.handle for file in code.files() for each in _defined_in(code, file))
    return _nearest_ending(dotted, handles)


def _names_in(code: Codebase, entity: Entity) -> Iterator[str]:
    if (file := entity.file) and entity.kind in SCOPE_KINDS:
        yield from (*file.scopes[entity.scope].names, *file.scopes[entity.scope].fields)
        for star in file.index.stars if entity.kind == MODULE else ():
            for module, *_ in code.sites(file).origins(star, 0):
                if isinstance(module, v.Module) and module.file:
                    yield from module.file.scopes[0].names


def _nearest_ending(dotted: str, handles: Iterable[str]) -> str | None:
    """Compares as many parts of each handle as were typed."""
    parts = dotted.count(".") + 1
    endings = {".".join(handle.rpartition("::")[2].split(".")[-parts:]): handle for handle in handles}
    return endings.get(nearest(dotted, endings) or "")
