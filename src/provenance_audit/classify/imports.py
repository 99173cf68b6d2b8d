"""What each import of a file finds."""

from collections.abc import Iterator
from typing import NamedTuple

from provenance_audit.classify.ownership.sites import Sites
from provenance_audit.facts import LOCAL, Import
from provenance_audit.index import EVERY_EDIT, FUNCTION_SCOPE
from provenance_audit.index import nodes as n
from provenance_audit.resolve import (
    IMPORTERS,
    INSTALLED,
    PROJECT,
    STDLIB,
    Arguments,
    Origin,
    Origins,
    Through,
    imported_names,
    is_stdlib,
    values_of,
)
from provenance_audit.resolve import values as v


class Imported(NamedTuple):
    record: Import
    origins: Origins  # of the thing imported: for `import a.b`, of `a.b`
    start: int
    end: int
    scope: int
    ref: int


def imports_of(sites: Sites) -> Iterator[Imported]:
    world, file = sites.world, sites.file
    for site in sites.section.imports:
        node = file.import_(site.node)
        level, name, scope = node.level, node.member, node.scope
        if name:
            origins = sites.origins(site.node, site.start)
        else:
            origins = tuple(
                [
                    Origin(o.value, o.route, o.dotted, Through(file, site.node))
                    for o in world.module_origins(file, level, site.module)
                ]
            )
        span, statement = (
            sites.span(site.start, site.end),
            sites.span(site.statement_start, site.statement_end),
        )
        record = Import(
            span,
            statement,
            *_found(sites, level, site.module, name),
            site.guard,
            _runs_on_import(sites, scope),
            False,
        )
        yield Imported(record, origins, site.start, site.end, scope, site.node)
    for call in sites.called("import_module", "__import__"):
        yield from _dynamic(sites, call)


def starred(sites: Sites, star: int, sources: Origins) -> Origins:
    """All that a star import brings in from the project's own modules."""
    world = sites.world
    names: dict[str, None] = {}
    pending = list(values_of(sources))
    for module in pending:
        if isinstance(module, v.Module) and module.place == PROJECT and module.file:
            world.note(module.file, EVERY_EDIT)
            names |= dict.fromkeys(module.file.scopes[0].names)
            inner = [o for ref in module.file.index.stars for o in world.imported(module.file, ref)]
            pending += [each for each in values_of(inner) if each not in pending]
    first = pending[0] if pending else None
    exported = [name for name in names if isinstance(first, v.Module) and world.exports(first, name)]
    found = [origin for name in exported for origin in world.attribute(sources, name)]
    return tuple(
        [
            Origin(origin.value, origin.route, origin.dotted, Through(sites.file, star, origin.trail))
            for origin in found
        ]
    )


def _dynamic(sites: Sites, call: int) -> Iterator[Imported]:
    world, file = sites.world, sites.file
    node = file.call(call)
    start, end, scope = node.start, node.end, node.scope
    definition = sites.callee(call).owner.definition
    if definition is None or definition.name not in IMPORTERS:
        return
    arguments = Arguments.of(sites.frame, call)
    written = [*arguments.positional[:1], *[ref for name, ref in arguments.keywords if name == "name"]]
    # A name that callers pass in is theirs, not a constant of this file.
    is_constant = all(
        [isinstance(ref, int) and type(file.nodes[ref]) is not n.ParameterValue for ref in written]
    )
    names: list[str] = sites.bounded(start, [], imported_names, arguments) if is_constant else []
    for module in names:
        span, runs = sites.span(start, end), _runs_on_import(sites, scope)
        record = Import(span, span, *_found(sites, 0, module, ""), sites.guard_at(start), runs, True)
        origins = tuple(
            [
                Origin(o.value, o.route, o.dotted, Through(file, call))
                for o in world.module_origins(file, 0, module)
            ]
        )
        yield Imported(record, origins, start, end, scope, call)


def _runs_on_import(sites: Sites, scope: int) -> bool:
    while scope and sites.file.scopes[scope].kind != FUNCTION_SCOPE:
        scope = sites.file.scopes[scope].parent
    return scope == 0


def _found(sites: Sites, level: int, written: str, name: str) -> tuple[str, str, str, str | None]:
    """The `module`, `library`, `found` and `file` of an `Import`."""
    world, file = sites.world, sites.file
    parts = [part for part in (*written.split("."), name) if part]
    module = (
        world.finder.package_of(file, level)
        if level
        else world.top_module(file, parts.pop(0) if parts else "")
    )
    while module and parts and (inner := world.finder.child(module, parts[0])):
        module, parts = inner, parts[1:]
    dotted = f"{written}.{name}" if name else written
    top = written.partition(".")[0]
    if module is None:
        return (dotted, LOCAL, PROJECT, None) if level else (dotted, top, "missing", None)
    is_namespace = not module.source and module.place != STDLIB
    if module.place == PROJECT and (level or not (is_namespace and parts and "." not in module.name)):
        return module.name, LOCAL, PROJECT, module.file.shown if module.file else None
    if is_stdlib(top, world.project.environment.python_version) and module.place == STDLIB:
        return written if parts else dotted, top, STDLIB, None
    if is_namespace and (parts or not module.folders):
        is_shared = module.place == INSTALLED and bool(module.folders)
        return dotted, world.finder.library_named(dotted)[0] if is_shared else top, "missing", None
    return module.name, module.library or module.name, INSTALLED, module.source
