"""What tells one finding from another when lines move. Baselines hold these, so they must never change."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from hashlib import sha256
from typing import NamedTuple

from provenance_audit.project import SourceFile
from provenance_audit.result import Finding


class Identity(NamedTuple):
    path: str
    rule: str
    scope: str  # within its module, whose name depends on the layout
    subject: str

    def fingerprint(self, occurrence: int) -> str:
        # macOS may hand out a file's name with its accents decomposed.
        text = unicodedata.normalize("NFC", "\0".join((*self, str(occurrence))))
        return sha256(text.encode("utf-8", "backslashreplace")).hexdigest()[:32]


def identity(finding: Finding, files: Mapping[str, SourceFile]) -> Identity:
    scope = finding.scope.rpartition("::")[2]
    if file := files.get(finding.span.path):
        scope = f"{scope}.".removeprefix(f"{file.module}.").removesuffix(".")
    return Identity(finding.span.path, finding.rule, scope, finding.subject)


def with_fingerprints(findings: Iterable[Finding], files: Mapping[str, SourceFile]) -> list[Finding]:
    """Findings that are alike are counted in the order given, so that one more of them is new."""
    seen: Counter[Identity] = Counter()
    marked = []
    for finding in findings:
        key = identity(finding, files)
        marked.append(replace(finding, fingerprint=key.fingerprint(seen[key])))
        seen[key] += 1
    return marked


def in_report_order(findings: Iterable[Finding]) -> list[Finding]:
    def position(finding: Finding) -> tuple[str | int, ...]:
        span = finding.span
        start = (span.path, span.cell or 0, span.line, span.column)
        return (*start, finding.rule, span.end_line, span.end_column, finding.subject, finding.message)

    return sorted(findings, key=position)
