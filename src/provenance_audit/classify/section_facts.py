"""Traces one section of a file, and gives all that the run asked to know of it."""

from collections import Counter
from collections.abc import Iterator

from provenance_audit.classify.edges import edges_of
from provenance_audit.classify.imports import imports_of
from provenance_audit.classify.library_api.problems import api_facts
from provenance_audit.classify.ownership.attribution import Attribution
from provenance_audit.classify.ownership.decoration import decorated_by
from provenance_audit.classify.ownership.evidence import chain, why_stopped
from provenance_audit.classify.ownership.sites import Sites
from provenance_audit.classify.symbols import symbols_of
from provenance_audit.classify.watching.undecided import undecided_calls
from provenance_audit.classify.watching.uses import uses_of
from provenance_audit.facts import LOCAL, Call, FileFacts, Request, Usage
from provenance_audit.index import nodes as n
from provenance_audit.locations import Span
from provenance_audit.resolve import Resolver


def section_facts(sites: Sites, request: Request) -> FileFacts:
    file = sites.file
    sites.world.note(file, sites.section.top_name)
    attributions = [found for _, found in sites.calls]
    imports = list(imports_of(sites))
    is_watched = request.names or request.third_party
    uses = uses_of(sites, request, imports) if is_watched else ()
    undecided = tuple(undecided_calls(sites, request)) if is_watched else ()
    api = api_facts(sites, imports, request.api_uses)
    wanted = [
        (file.call(call), found)
        for call, found in (
            sites.calls if request.all_calls or request.unknown_calls or request.library_calls else ()
        )
        if request.wants_call(found.owner.library, found.reason)
    ]
    return FileFacts(
        path=file.shown,
        imports=tuple([each.record for each in imports]),
        uses=uses,
        undecided=undecided,
        usage=_usage(attributions),
        api_problems=api.problems,
        api_uses=api.uses,
        calls=tuple(_call_records(sites, sorted(wanted, key=lambda pair: (pair[0].start, pair[0].end)))),
        symbols=symbols_of(sites, imports) if request.symbols else (),
        edges=tuple(edges_of(sites)) if request.call_graph else (),
    )


def _usage(attributions: list[Attribution]) -> tuple[Usage, ...]:
    """A row for each owner. Like rows are summed once, with those of the file's other sections."""
    return tuple(
        [
            Usage(owner.library, None if owner.library == LOCAL else owner.symbol, owner.library_file, calls)
            for owner, calls in Counter([found.owner for found in attributions]).items()
        ]
    )


def _call_records(sites: Sites, calls: list[tuple[n.Call, Attribution]]) -> Iterator[Call]:
    """Calls of one callee share their attribution, and so all but their first three fields."""
    first: dict[int, Call] = {}
    handle = sites.file.handle
    for node, found in calls:
        own = sites.span(node.start, node.end), sites.text(node.start, node.callee_end), handle(node.scope)
        if like := first.get(id(found)):
            yield Call._make(own + like[3:])
        else:
            yield first.setdefault(id(found), _call_record(sites.world, *own, found))


def _call_record(world: Resolver, span: Span, expression: str, scope: str, found: Attribution) -> Call:
    owner = found.owner
    stopped = [*found.stops, *([found.origin] if found.origin and (owner.assumed or owner.firm) else [])]
    diagnostics = tuple(dict.fromkeys([*map(why_stopped, stopped), *filter(None, [found.guessed])]))
    own = [each.definition for each, _ in found.candidates if each.definition and each.defined_in == LOCAL]
    return Call(
        span,
        expression,
        scope,
        owner.library,
        owner.defined_in,
        owner.symbol,
        found.reason,
        found.confidence,
        found.alternatives,
        chain(world, found.origin, owner),
        found.complete,
        diagnostics or (() if found.complete else ("nothing but `None` is known to reach it",)),
        tuple(sorted({name for each in own if each.scope.decorators for name in decorated_by(world, each)})),
        owner.library_file,
    )
