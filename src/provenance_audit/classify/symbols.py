"""The provenance of a file's names."""

from collections.abc import Iterator

from provenance_audit.classify.imports import Imported
from provenance_audit.classify.ownership.attribution import attribution
from provenance_audit.classify.ownership.decoration import evidence
from provenance_audit.classify.ownership.evidence import chain
from provenance_audit.classify.ownership.sites import Sites
from provenance_audit.facts import Symbol
from provenance_audit.index import FUNCTION_SCOPE
from provenance_audit.resolve import RETURNED, Origins, ReturnedBy, distinct, plain
from provenance_audit.resolve import values as v


def symbols_of(sites: Sites, imports: list[Imported]) -> tuple[Symbol, ...]:
    found = [_symbol(sites, *each) for each in _names(sites, imports)]
    return tuple(
        sorted(
            found,
            key=lambda symbol: (symbol.span.cell or 0, symbol.span.line, symbol.span.column, symbol.kind),
        )
    )


def _symbol(sites: Sites, name: str, kind: str, offset: int, scope: int, origins: Origins) -> Symbol:
    found = attribution(sites.world, origins, called=kind == "decorated_by")
    span = sites.span(offset, offset + len(name.rpartition(".")[2].encode()))
    steps = chain(sites.world, found.origin, found.owner)
    return Symbol(
        name, kind, span, sites.file.handle(scope), found.owner.library, found.reason, found.confidence, steps
    )


def _names(sites: Sites, imports: list[Imported]) -> Iterator[tuple[str, str, int, int, Origins]]:
    file = sites.file
    for each in imports:
        if not each.record.dynamic:
            yield (
                file.import_(each.ref).name,
                "import",
                each.start,
                each.scope,
                each.origins,
            )
    for ref, is_field in sites.section.bindings:
        node = file.binding(ref)
        kind = "attribute" if is_field else "variable"
        yield node.name, kind, node.offset, node.scope, sites.origins(ref, node.offset)
    for number in sites.section.scopes:
        scope = file.scopes[number]
        for parameter in scope.parameters:
            if parameter.name not in ("self", "cls"):
                yield (
                    parameter.name,
                    "parameter",
                    parameter.offset,
                    number,
                    sites.origins(parameter.node, parameter.offset),
                )
        for ref in scope.decorators:
            origins: Origins = sites.bounded(scope.offset, (), evidence, sites.world, file, ref)
            for origin in distinct(list(origins)) or plain([v.UNTRACED]):
                yield scope.name, "decorated_by", scope.offset, scope.parent, (origin,)
        if scope.kind == FUNCTION_SCOPE and scope.name:
            origins = sites.bounded(scope.offset, (), _returned, sites, number)
            if any([origin.value is not v.NONE for origin in origins]):
                yield scope.name, "return", scope.offset, number, origins


def _returned(sites: Sites, number: int) -> Origins:
    world, file, scope = sites.world, sites.file, sites.file.scopes[number]
    declared = world.declared(file, scope.annotation) if scope.annotation else ()
    if world.is_concrete(declared):
        return plain(world.erased(declared), RETURNED, ReturnedBy(file, number))
    refs = scope.results
    return distinct([origin for ref in refs for origin in sites.frame.evaluate(ref)])
