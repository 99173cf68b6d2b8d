"""What a dotted name, or the end of one, names."""

import os

from provenance_audit.index import nodes as n
from provenance_audit.queries.lookup.codebase import Codebase
from provenance_audit.queries.lookup.definer import defined_in, member_definitions
from provenance_audit.queries.lookup.entities import MODULE, Entity
from provenance_audit.queries.lookup.occurrences import occurrences
from provenance_audit.resolve import PROJECT
from provenance_audit.resolve import values as v
from provenance_audit.similar_names import normalise


def entities_named(code: Codebase, member: str, dotted: str) -> list[Entity]:
    """A whole name in the project wins, then one in a library, then the end of one in the project."""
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
    is_builtin = not member and code.world.builtin(parts[0])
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
        return [] if holder.in_project else [code.entities.unread(f"{holder.handle}.{name}", holder.library)]
    if holder.kind == MODULE:
        return member_definitions(code, v.Module(file.module, file.place, file.library, file, ()), name)
    if isinstance(cls := code.entities.definition(holder), v.Class):
        return member_definitions(code, code.world.instance(cls), name)
    binders = (n.Binding, n.ParameterValue, n.FunctionDef, n.ClassDef)
    bound = (code.entities.of_node(file, ref) for ref, node in enumerate(file.nodes) if type(node) in binders)
    return [each for each in bound if each.handle == f"{holder.handle}.{name}"]


def _ending_with(code: Codebase, dotted: str) -> list[Entity]:
    def fits(name: str) -> bool:
        return f".{name.rpartition('::')[2]}".endswith(f".{dotted}")

    paths = [source.path for source in code.project.files if fits(source.module)]
    found = [code.entities.of_scope(code.world.finder.project_file(path), 0) for path in paths]
    parts = dotted.split(".")
    for file in code.files(holding=parts[-1:]):
        if all(part in file.module.split(".") or code.spells(file, part) for part in parts):
            found += (each for each in defined_in(code, file) if each.in_project and fits(each.handle))
    return found


def _is_of_member(code: Codebase, entity: Entity, member: str) -> bool:
    if not member or entity.handle.startswith(f"{member}::"):
        return True
    folder = next((source.member for source in code.project.files if source.path == entity.path), "")
    return normalise(member) in map(normalise, (folder, folder.rpartition("/")[2], code.member_name(folder)))


def _is_imported(code: Codebase, library: str) -> bool:
    nodes = (file.import_(site.node) for file in code.files(holding=[library]) for site in file.index.imports)
    return any(not node.level and node.module.partition(".")[0] == library for node in nodes)
