"""GitLab's Code Quality report."""

from provenance_audit.output import to_json, visible
from provenance_audit.reports.parts.repository import repository_span, with_cell
from provenance_audit.result import AuditResult, Finding

_SEVERITIES = {"error": "major", "warning": "minor", "note": "info"}


def render(result: AuditResult) -> str:
    return to_json([_issue(result, finding) for finding in result.findings], indent=2) + "\n"


def _issue(result: AuditResult, finding: Finding) -> dict[str, object]:
    span = repository_span(result, finding.span)
    return {
        "description": visible(with_cell(finding.message, finding.span)),
        "check_name": visible(finding.rule),
        # GitLab merges the reports of a pipeline and keeps one issue for each fingerprint,
        # and two projects of one repository can have the same finding.
        "fingerprint": result.repository_prefix + finding.fingerprint,
        "severity": _SEVERITIES[finding.level],
        "location": {"path": span.path, "lines": {"begin": span.line, "end": span.end_line}},
    }
