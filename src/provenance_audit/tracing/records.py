"""Turns unpacked tuples back into the records of `FileFacts`."""

from collections.abc import Callable
from typing import Any

from provenance_audit.classify import facts as f
from provenance_audit.locations import Span, Step

# Quicker than calling a named tuple, of which a large project has hundreds of thousands.
_new: Callable[[Any, Any], Any] = tuple.__new__


def file_facts(plain: tuple[Any, ...]) -> f.FileFacts:
    path, problems, comments, imports, uses, usage, api, strings, script, calls, symbols, edges = plain
    known: dict[Any, tuple[Step, ...]] = {}

    def chain(steps: Any) -> tuple[Step, ...]:
        if steps not in known:
            known[steps] = tuple([_new(Step, step) for step in steps])
        return known[steps]

    return f.FileFacts(
        path,
        tuple([f.Problem(Span(*span), message) for span, message in problems]),
        tuple([f.Comment(Span(*span), text) for span, text in comments]),
        tuple([_new(f.Import, (_new(Span, r[0]), _new(Span, r[1]), *r[2:])) for r in imports]),
        tuple(
            [_new(f.Use, (r[0], _new(Span, r[1]), _new(Span, r[2]), *r[3:-1], chain(r[-1]))) for r in uses]
        ),
        tuple([_new(f.Usage, row) for row in usage]),
        tuple([_new(f.ApiProblem, (r[0], Span(*r[1]), Span(*r[2]), *r[3:-1], chain(r[-1]))) for r in api]),
        strings,
        script,
        tuple([_new(f.Call, (_new(Span, r[0]), *r[1:9], chain(r[9]), *r[10:])) for r in calls]),
        tuple([_new(f.Symbol, (*r[:2], _new(Span, r[2]), *r[3:-1], chain(r[-1]))) for r in symbols]),
        tuple([_new(f.Edge, (r[0], _new(Span, r[1]), *r[2:])) for r in edges]),
    )
