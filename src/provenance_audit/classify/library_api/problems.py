"""The places in a file that use what the installed library lacks or has deprecated."""

from collections.abc import Iterator

from provenance_audit.classify.imports import Imported
from provenance_audit.classify.library_api import availability
from provenance_audit.classify.ownership.evidence import chain
from provenance_audit.classify.ownership.owners import NOBODY
from provenance_audit.classify.ownership.sites import Sites
from provenance_audit.facts import ApiProblem
from provenance_audit.index import ANNOTATION
from provenance_audit.index import nodes as n
from provenance_audit.locations import Span
from provenance_audit.resolve import INSTALLED, Arguments, Origin
from provenance_audit.resolve import values as v


def api_problems(sites: Sites, imports: list[Imported]) -> Iterator[ApiProblem]:
    if not sites.world.project.environment.search_path:
        return
    yield from _missing_imports(sites, imports)
    yield from _deprecated(sites)
    if any(
        [
            isinstance(o.value, v.Module) and o.value.place == INSTALLED
            for each in imports
            for o in each.origins
        ]
    ):
        yield from _missing_attributes(sites)


def _missing_attributes(sites: Sites) -> Iterator[ApiProblem]:
    file = sites.file
    checked: dict[int, tuple[Origin, str] | None] = {}
    calls = [(node.callee, node.start, node.end, node.scope) for node in map(file.call, file.index.calls)]
    read = [
        (mention.node, mention.start, mention.end, mention.scope)
        for mention in file.index.references
        if mention.role != ANNOTATION
    ]
    for ref, start, end, scope in (*calls, *read):
        if ref not in checked:
            checked[ref] = _missing_attribute(sites, ref, start)
        if (lacking := checked[ref]) and not _is_guarded(sites, start, lacking[1]):
            span = sites.span(start, end)
            yield _missing(sites, *lacking, span, span, scope)


def _is_guarded(sites: Sites, offset: int, name: str) -> bool:
    index = sites.file.index
    # `x.name if hasattr(x, "name") else ...` has no block to guard.
    is_probed = name in index.named_in_strings and ("hasattr" in index.called or "getattr" in index.called)
    return is_probed or any([each.start <= offset < each.end for each in index.guarded])


def _missing(sites: Sites, holder: Origin, name: str, span: Span, statement: Span, scope: int) -> ApiProblem:
    module = holder.value
    assert isinstance(module, v.Module)
    symbol, near = f"{holder.dotted or module.name}.{name}", availability.nearest(sites.world, module, name)
    steps = chain(sites.world, holder, NOBODY)
    return ApiProblem(
        "missing",
        span,
        statement,
        sites.file.handle(scope),
        module.library,
        symbol,
        module.source,
        near,
        steps,
    )


def _missing_imports(sites: Sites, imports: list[Imported]) -> Iterator[ApiProblem]:
    world, file = sites.world, sites.file
    for each, site in zip(imports, file.index.imports, strict=False):
        record = each.record
        if record.found != INSTALLED or record.guard or _is_guarded(sites, each.start, ""):
            continue
        dotted = ".".join(filter(None, (site.module, file.import_(each.ref).member)))
        if dotted.startswith(f"{record.module}."):
            name = dotted.removeprefix(f"{record.module}.").partition(".")[0]
            holder = world.module_origins(file, 0, record.module)[0]
            if availability.lacks(world, holder.value, name):
                yield _missing(sites, holder, name, record.span, record.statement, each.scope)


def _missing_attribute(sites: Sites, ref: int, offset: int) -> tuple[Origin, str] | None:
    nodes = sites.file.nodes
    path = []
    while type(node := nodes[ref]) is n.Attribute:
        path.append(node)
        ref = node.value
    if not path or not isinstance(nodes[ref], (n.Import, n.Global, n.EarlyGlobal, n.Merge)):
        return None
    for node in reversed(path):
        owner, name = node.value, node.name
        holders = sites.origins(owner, offset)
        if len(holders) != 1 or not isinstance(holders[0].value, v.Module):
            break
        if availability.lacks(sites.world, holders[0].value, name):
            return holders[0], name
    return None


def _deprecated(sites: Sites) -> Iterator[ApiProblem]:
    world, file = sites.world, sites.file
    for call, found in sites.calls:
        if (
            found.owner.third_party
            and found.origin
            and found.confidence >= 0.9
            and availability.may_be_deprecated(found.owner)
        ):
            node = file.call(call)
            start, end, scope = node.start, node.end, node.scope
            message = sites.bounded(
                start,
                None,
                availability.deprecation,
                world,
                found.origin.value,
                Arguments.of(sites.frame, call),
            )
            if message is not None:
                span, owner = sites.span(start, end), found.owner
                steps = chain(world, found.origin, owner)
                symbol = owner.symbol or owner.library
                yield ApiProblem(
                    "deprecated",
                    span,
                    span,
                    file.handle(scope),
                    owner.library,
                    symbol,
                    owner.library_file,
                    message,
                    steps,
                )
