"""What tells one finding from another when lines move. Baselines hold these, so they must never change.

A fingerprint rests on the project's own text. A symbol, a library or a version would differ between a run
that reads the libraries and one that does not.
"""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from hashlib import sha256
from typing import NamedTuple

from provenance_audit.policy.accepted.written import Sources
from provenance_audit.policy.joined_audit import Audit
from provenance_audit.project import SourceFile
from provenance_audit.result import Finding

ADVISORY = "vulnerable-dependency"
# Which of these an import breaks depends on what is installed.
NOT_DECLARED = ("undeclared-dependency", "missing-dependency", "dev-dependency-in-production")
# They are about a library, at whichever of its imports comes first.
IMPORT_CHECKS = (*NOT_DECLARED, "unguarded-optional-dependency")
_NOT_ABOUT_CODE = ("unreadable-file", "unused-dependency", "unused-ignore", ADVISORY)


class Identity(NamedTuple):
    path: str
    rule: str
    scope: str  # within its module, whose name depends on the layout
    subject: str

    def fingerprint(self, occurrence: int) -> str:
        # macOS may hand out a file's name with its accents decomposed.
        text = unicodedata.normalize("NFC", "\0".join((*self, str(occurrence))))
        return sha256(text.encode("utf-8", "backslashreplace")).hexdigest()[:32]


def by_symbol(finding: Finding, files: Mapping[str, SourceFile]) -> Identity:
    """The identity of baseline format 1, which names the symbol that the tracer found."""
    scope = finding.scope.rpartition("::")[2]
    if file := files.get(finding.span.path):
        scope = f"{scope}.".removeprefix(f"{file.module}.").removesuffix(".")
    return Identity(finding.span.path, finding.rule, scope, finding.subject)


def as_written(finding: Finding, files: Mapping[str, SourceFile]) -> Identity:
    """Of a finding that has its fingerprint."""
    return by_symbol(finding, files)._replace(subject=finding.written)


def with_fingerprints(findings: Iterable[Finding], audit: Audit) -> list[Finding]:
    """Findings that are alike are counted in the order given, so that one more of them is new."""
    sources = Sources(audit)
    seen: Counter[Identity] = Counter()
    marked = []
    for finding in findings:
        written = finding.written or _written(finding, audit, sources)
        key = by_symbol(finding, audit.files)._replace(subject=written)
        if finding.rule in NOT_DECLARED:
            key = key._replace(rule=NOT_DECLARED[0])
        elif finding.rule == ADVISORY:
            key = key._replace(path="")  # where it is reported depends on who is known to pull it in
        marked.append(replace(finding, written=written, fingerprint=key.fingerprint(seen[key])))
        seen[key] += 1
    return marked


def _written(finding: Finding, audit: Audit, sources: Sources) -> str:
    if finding.rule in IMPORT_CHECKS:
        return finding.subject.partition(".")[0]  # only the files tell that `google` is a namespace
    if finding.rule in _NOT_ABOUT_CODE or finding.span.path not in audit.files:
        return finding.subject
    return sources.at(finding.span).written(finding.span, finding.statement)


def in_report_order(findings: Iterable[Finding]) -> list[Finding]:
    def position(finding: Finding) -> tuple[str | int, ...]:
        span = finding.span
        start = (span.path, span.cell or 0, span.line, span.column)
        return (*start, finding.rule, span.end_line, span.end_column, finding.subject, finding.message)

    return sorted(findings, key=position)
