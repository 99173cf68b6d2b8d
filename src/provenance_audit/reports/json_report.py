"""The JSON report: everything that the audit found, for scripts."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from provenance_audit.classify.facts import Call, Symbol
from provenance_audit.locations import Span, Step
from provenance_audit.reports.escaping import to_json
from provenance_audit.result import AuditResult, Finding, Library, Provider

SCHEMA_VERSION = 1

Record = dict[str, Any]


def render(result: AuditResult) -> str:
    """One record on each line: it diffs and greps well, and `indent` would be five times slower."""
    members = (f'  "{key}": {_member(value)}' for key, value in _document(result).items())
    return "{\n" + ",\n".join(members) + "\n}\n"


def _member(value: object) -> str:
    if not isinstance(value, Iterator):
        return to_json(value)
    records = ",\n    ".join(map(to_json, value))
    return f"[\n    {records}\n  ]" if records else "[]"


def _document(result: AuditResult) -> Record:
    return {
        "schema_version": SCHEMA_VERSION,
        "environment": result.environment._asdict(),
        "summary": _summary(result),
        "calls": (_call(call, result.providers.get(call.library_file or "")) for call in result.calls),
        "symbols": map(_symbol, result.symbols),
        "libraries": map(_library, result.libraries),
        "findings": map(_finding, result.findings),
        "diagnostics": (diagnostic._asdict() for diagnostic in result.diagnostics),
    }


def _summary(result: AuditResult) -> Record:
    levels = Counter(finding.level for finding in result.findings)
    return {
        "failed": result.failed,
        "findings": len(result.findings),
        "errors": levels["error"],
        "warnings": levels["warning"],
        "notes": levels["note"],
        **result.summary._asdict(),
    }


def _location(span: Span) -> Record:
    return {
        "path": span.path,
        "cell": span.cell,
        "line": span.line,
        "column": span.column,
        "end_line": span.end_line,
        "end_column": span.end_column,
    }


def _chain(chain: tuple[Step, ...]) -> list[Record]:
    return [
        {"path": step.path, "cell": step.cell, "line": step.line, "symbol": step.symbol} for step in chain
    ]


def _call(call: Call, provider: Provider | None) -> Record:
    return {
        **_location(call.span),
        "expression": call.expression,
        "scope": call.scope,
        "top_library": call.top_library,
        "defined_in": call.defined_in,
        "symbol": call.symbol,
        "distribution": provider and provider.distribution,
        "version": provider and provider.version,
        "reason": call.reason,
        "confidence": call.confidence,
        "alternatives": call.alternatives,
        "chain": _chain(call.chain),
        "complete": call.complete,
        "diagnostics": call.diagnostics,
        "decorated_by": call.decorated_by,
    }


def _symbol(symbol: Symbol) -> Record:
    return {
        "name": symbol.name,
        "kind": symbol.kind,
        "path": symbol.span.path,
        "cell": symbol.span.cell,
        "line": symbol.span.line,
        "scope": symbol.scope,
        "top_library": symbol.top_library,
        "reason": symbol.reason,
        "confidence": symbol.confidence,
        "chain": _chain(symbol.chain),
    }


def _library(library: Library) -> Record:
    return {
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


def _finding(finding: Finding) -> Record:
    return {
        "rule": finding.rule,
        "level": finding.level,
        "message": finding.message,
        "subject": finding.subject,
        **_location(finding.span),
        "chain": _chain(finding.chain),
        "fingerprint": finding.fingerprint,
    }
