"""The JSON report: everything that the audit found, for scripts."""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cache

from provenance_audit.facts import Call, Symbol
from provenance_audit.locations import Span, Step
from provenance_audit.output import to_json
from provenance_audit.result import AuditResult, Finding, Library

SCHEMA_VERSION = 1


def render(result: AuditResult) -> str:
    """One record on each line, so that the report diffs and greps well."""
    records = _Records(result)
    arrays = {
        "calls": map(records.call, result.calls),
        "symbols": map(records.symbol, result.symbols),
        "libraries": map(_library, result.libraries),
        "rules": (to_json(tally._asdict()) for tally in result.tallies),
        "findings": map(records.finding, result.findings),
        "diagnostics": (to_json(diagnostic._asdict()) for diagnostic in result.diagnostics),
    }
    # Joined once: the report of a large project is over 100 MB, and each copy of it shows.
    pieces = [
        f'{{\n  "schema_version": {SCHEMA_VERSION},'
        f'\n  "environment": {to_json(result.environment._asdict())},'
        f'\n  "summary": {_summary(result)}'
    ]
    for key, array in arrays.items():
        pieces += _array(key, array)
    pieces.append("\n}\n")
    return "".join(pieces)


class _Records:
    """Encodes the numerous records. Their names and steps repeat, so each is encoded only once."""

    def __init__(self, result: AuditResult) -> None:
        self._providers = result.providers
        self._json = cache(to_json)
        self._step = cache(self._encode_step)

    def call(self, call: Call) -> str:
        json = self._json
        distribution, version = self._providers.get(call.library_file or "", (None, None))
        return (
            f'{{{self._location(call.span)}, "expression": {json(call.expression)}, '
            f'"scope": {json(call.scope)}, "top_library": {json(call.top_library)}, '
            f'"defined_in": {json(call.defined_in)}, "symbol": {json(call.symbol)}, '
            f'"distribution": {json(distribution)}, "version": {json(version)}, '
            f'"reason": {json(call.reason)}, "confidence": {call.confidence}, '
            f'"alternatives": {json(call.alternatives)}, "chain": {self._chain(call.chain)}, '
            f'"complete": {json(call.complete)}, "diagnostics": {json(call.diagnostics)}, '
            f'"decorated_by": {json(call.decorated_by)}}}'
        )

    def symbol(self, symbol: Symbol) -> str:
        json = self._json
        return (
            f'{{"name": {json(symbol.name)}, "kind": {json(symbol.kind)}, {self._place(symbol.span)}, '
            f'"scope": {json(symbol.scope)}, "top_library": {json(symbol.top_library)}, '
            f'"reason": {json(symbol.reason)}, "confidence": {symbol.confidence}, '
            f'"chain": {self._chain(symbol.chain)}}}'
        )

    def finding(self, finding: Finding) -> str:
        json = self._json
        return (
            f'{{"rule": {json(finding.rule)}, "level": {json(finding.level)}, '
            f'"message": {json(finding.message)}, "subject": {json(finding.subject)}, '
            f'{self._location(finding.span)}, "help": {json(finding.help)}, '
            f'"chain": [{", ".join(map(self._step_with_note, finding.chain))}], '
            f'"fingerprint": {json(finding.fingerprint)}}}'
        )

    def _place(self, where: Span | Step) -> str:
        cell = "null" if where.cell is None else where.cell
        return f'"path": {self._json(where.path)}, "cell": {cell}, "line": {where.line}'

    def _location(self, span: Span) -> str:
        return (
            f'{self._place(span)}, "column": {span.column}, '
            f'"end_line": {span.end_line}, "end_column": {span.end_column}'
        )

    def _chain(self, chain: tuple[Step, ...]) -> str:
        return f"[{', '.join(map(self._step, chain))}]"

    def _encode_step(self, step: Step) -> str:
        return f'{{{self._place(step)}, "symbol": {self._json(step.symbol)}}}'

    def _step_with_note(self, step: Step) -> str:
        """Only for findings: on every call, the notes would double the report."""
        return f'{self._step(step).removesuffix("}")}, "note": {self._json(step.note)}}}'


def _array(key: str, records: Iterable[str]) -> Iterator[str]:
    yield f',\n  "{key}": ['
    separator, end = "\n    ", "]"
    for record in records:
        yield separator
        yield record
        separator, end = ",\n    ", "\n  ]"
    yield end


def _summary(result: AuditResult) -> str:
    levels = Counter(finding.level for finding in result.findings)
    return to_json(
        {
            "failed": result.failed,
            "findings": len(result.findings),
            "errors": levels["error"],
            "warnings": levels["warning"],
            "notes": levels["note"],
            **result.summary._asdict(),
        }
    )


def _library(library: Library) -> str:
    return to_json(
        {
            "name": library.name,
            "distribution": library.distribution,
            "version": library.version,
            "license": library.license,
            "status": library.status,
            "groups": library.groups,
            "required_by": library.required_by,
            "calls": library.calls,
            "files": library.files,
            "symbols": sorted(library.symbols),
        }
    )
