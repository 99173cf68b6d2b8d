"""The numerous records of the JSON report. Their names and steps repeat, so each is encoded only once."""

from collections.abc import Callable
from functools import cache, lru_cache

from provenance_audit.listings import Listed, Listing, provider_blank
from provenance_audit.locations import Span, Step
from provenance_audit.output import to_json
from provenance_audit.result import Finding

BEFORE = ",\n    "

_json = lru_cache(maxsize=20_000)(to_json)


def provider(distribution: str | None, version: str | None) -> str:
    return f'"distribution": {_json(distribution)}, "version": {_json(version)}'


def finding(found: Finding) -> str:
    # Only here does a step have its note: on every call, the notes would double the report.
    steps = (f'{{{_step(step, str(step.line))}, "note": {_json(step.note)}}}' for step in found.chain)
    return (
        f'{{"rule": {_json(found.rule)}, "level": {_json(found.level)}, '
        f'"message": {_json(found.message)}, "subject": {_json(found.subject)}, '
        f"{_before_line(found.span.path, found.span.cell)}{_from_line(found.span)}"
        f'"help": {_json(found.help)}, "chain": [{", ".join(steps)}], '
        f'"fingerprint": {_json(found.fingerprint)}}}'
    )


def _calls(file: Listed) -> list[str]:
    chain = _chains(file)
    pieces: list[str] = []
    for call in file.calls:
        span = call.span
        pieces += (
            _call_start(span.path, span.cell),
            _from_line(span),
            _callee(call.expression),
            _json(call.scope),
            _owner(call.top_library, call.defined_in, call.symbol, call.library_file),
            _certainty(call.reason, call.confidence, call.alternatives),
            chain(call.chain),
            _call_end(call.complete, call.diagnostics, call.decorated_by),
        )
    return pieces


def _symbols(file: Listed) -> list[str]:
    chain = _chains(file)
    pieces: list[str] = []
    for symbol in file.symbols:
        span = symbol.span
        pieces += (
            f'{BEFORE}{{"name": {_json(symbol.name)}, "kind": "{symbol.kind}", ',
            _before_line(span.path, span.cell),
            f'{span.line}, "scope": ',
            _json(symbol.scope),
            _symbol_owner(symbol.top_library, symbol.reason, symbol.confidence),
            chain(symbol.chain),
            "}",
        )
    return pieces


CALLS = Listing("json calls", _calls)
SYMBOLS = Listing("json symbols", _symbols, reads_symbols=True)


def _chains(file: Listed) -> Callable[[tuple[Step, ...]], str]:
    step = cache(lambda step: f"{{{_step(step, file.line_of(step))}}}")
    return cache(lambda chain: f"[{', '.join(map(step, chain))}]")


def _step(step: Step, line: str) -> str:
    return f'{_before_line(step.path, step.cell)}{line}, "symbol": {_json(step.symbol)}'


@lru_cache(maxsize=5000)
def _before_line(path: str, cell: int | None) -> str:
    return f'"path": {_json(path)}, "cell": {"null" if cell is None else cell}, "line": '


def _from_line(span: Span) -> str:
    _, line, column, end_line, end_column, _ = span
    return f'{line}, "column": {column}, "end_line": {end_line}, "end_column": {end_column}, '


@lru_cache(maxsize=1)
def _call_start(path: str, cell: int | None) -> str:
    return f"{BEFORE}{{{_before_line(path, cell)}"


@lru_cache(maxsize=5000)
def _callee(expression: str) -> str:
    return f'"expression": {to_json(expression)}, "scope": '


@lru_cache(maxsize=5000)
def _owner(library: str, defined_in: str, symbol: str | None, library_file: str | None) -> str:
    return (
        f', "top_library": {_json(library)}, "defined_in": {_json(defined_in)}, "symbol": {_json(symbol)}, '
        f"{provider_blank(library_file) if library_file else provider(None, None)}, "
    )


@lru_cache(maxsize=1000, typed=True)
def _certainty(reason: str, confidence: float, alternatives: tuple[str, ...]) -> str:
    return (
        f'"reason": {_json(reason)}, "confidence": {confidence}, '
        f'"alternatives": {to_json(alternatives)}, "chain": '
    )


@lru_cache(maxsize=1000)
def _call_end(complete: bool, diagnostics: tuple[str, ...], decorated_by: tuple[str, ...]) -> str:
    return (
        f', "complete": {to_json(complete)}, "diagnostics": {to_json(diagnostics)}, '
        f'"decorated_by": {to_json(decorated_by)}}}'
    )


@lru_cache(maxsize=1000, typed=True)
def _symbol_owner(library: str, reason: str, confidence: float) -> str:
    return (
        f', "top_library": {_json(library)}, "reason": {_json(reason)}, "confidence": {confidence}, "chain": '
    )
