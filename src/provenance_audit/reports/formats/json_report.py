"""The JSON report: everything that the audit found, for scripts."""

from collections import Counter
from collections.abc import Iterable, Iterator

from provenance_audit.listings import ProviderTexts
from provenance_audit.output import to_json
from provenance_audit.reports.formats import json_records
from provenance_audit.reports.parts.listed import listed
from provenance_audit.result import AuditResult, Library

SCHEMA_VERSION = 1
LISTINGS = (json_records.CALLS, json_records.SYMBOLS)


def stream(result: AuditResult) -> Iterator[bytes]:
    """One record on each line, so that the report diffs and greps well."""
    yield (
        f'{{\n  "schema_version": {SCHEMA_VERSION},'
        f'\n  "environment": {to_json(result.environment._asdict())},'
        f'\n  "summary": {_summary(result)}'
    ).encode()
    providers = ProviderTexts(lambda file: json_records.provider(*result.providers.get(file, (None, None))))
    yield from _array("calls", listed(result, json_records.CALLS, providers))
    yield from _array("symbols", listed(result, json_records.SYMBOLS, providers))
    arrays = {
        "libraries": map(_library, result.libraries),
        "rules": (to_json(tally._asdict()) for tally in result.tallies),
        "findings": map(json_records.finding, result.findings),
        "diagnostics": (to_json(diagnostic._asdict()) for diagnostic in result.diagnostics),
    }
    for key, records in arrays.items():
        yield from _array(key, (f"{json_records.BEFORE}{record}".encode() for record in records))
    yield b"\n}\n"


def _array(key: str, parts: Iterable[bytes]) -> Iterator[bytes]:
    """Each part holds whole records, with a comma before each."""
    yield f',\n  "{key}": ['.encode()
    parts = filter(None, parts)
    if first := next(parts, b""):
        yield first.removeprefix(b",")
        yield from parts
    yield b"\n  ]" if first else b"]"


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
