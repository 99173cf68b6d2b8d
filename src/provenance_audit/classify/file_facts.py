"""Traces one file, and gives all that the run asked to know of it."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import cache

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
from provenance_audit.facts import LOCAL, Call, Comment, FileFacts, Problem, Request, Usage
from provenance_audit.index import EVERY_EDIT, Flaw
from provenance_audit.index import nodes as n
from provenance_audit.locations import Span
from provenance_audit.resolve import File, Resolver

_CONSTANT = re.compile(rb"\n([A-Z_]+)\b")
_TOO_COSTLY = "a value here takes too many steps to trace; exclude the file if it is generated"


def trace_file(world: Resolver, file: File, request: Request) -> FileFacts:
    index = file.index
    world.note(file, EVERY_EDIT)
    sites = Sites(world, file)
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
    calls = tuple(_call_records(sites, sorted(wanted, key=lambda pair: (pair[0].start, pair[0].end))))
    symbols = symbols_of(sites, imports) if request.symbols else ()
    problems = [*index.problems, *[Flaw(offset, _TOO_COSTLY) for offset in sites.cuts[:1]]]
    return FileFacts(
        path=file.shown,
        problems=tuple([Problem(sites.span(flaw.offset, flaw.offset), flaw.cause) for flaw in problems]),
        comments=tuple([Comment(sites.span(each.start, each.end), each.text) for each in index.comments]),
        imports=tuple([each.record for each in imports]),
        uses=uses,
        undecided=undecided,
        usage=_usage(attributions),
        api_problems=api.problems,
        api_uses=api.uses,
        named_in_strings=index.named_in_strings,
        constants=tuple(sorted({name.decode() for name in _CONSTANT.findall(b"\n" + index.text)})),
        script_metadata=index.script_metadata,
        cell_text=index.cell_text,
        calls=calls,
        symbols=symbols,
        edges=tuple(edges_of(sites)) if request.call_graph else (),
    )


def _usage(attributions: list[Attribution]) -> tuple[Usage, ...]:
    counts: Counter[tuple[str, str | None, str | None]] = Counter()
    for owner, calls in Counter([found.owner for found in attributions]).items():
        counts[owner.library, None if owner.library == LOCAL else owner.symbol, owner.library_file] += calls
    return tuple([Usage(*key, calls) for key, calls in counts.items()])


def _call_records(sites: Sites, calls: list[tuple[n.Call, Attribution]]) -> Iterator[Call]:
    """Calls of one callee share their attribution, and so all but their first three fields."""
    first: dict[int, Call] = {}
    handle = cache(sites.file.handle)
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
