"""Workflow commands that make GitHub annotate the lines of a pull request."""

from provenance_audit.output import visible, workflow_command
from provenance_audit.reports.parts import wording
from provenance_audit.reports.parts.repository import repository_span
from provenance_audit.result import AuditResult, Finding
from provenance_audit.version import TOOL_NAME

_COMMANDS = {"error": "error", "warning": "warning", "note": "notice"}


def render(result: AuditResult) -> str:
    lines = [
        *(_annotation(result, finding) for finding in wording.by_level(result.findings)),
        # Plain lines of the log: as notices they would use up the ten that GitHub shows.
        *map(visible, wording.circumstances(result)),
        wording.conclusion(result),
    ]
    return "\n".join(lines) + "\n"


def _annotation(result: AuditResult, finding: Finding) -> str:
    span = repository_span(result, finding.span)
    properties: dict[str, object] = {"file": span.path, "line": span.line, "endLine": span.end_line}
    if span.line == span.end_line:  # GitHub takes columns only within one line
        properties |= {"col": span.column, "endColumn": span.end_column}
    lines = [
        # The log shows the message without the properties.
        f"{wording.place(finding.span)}: {finding.message}",
        *(f"  {place}: {note}" for place, note in wording.evidence(finding)),
        *([f"help: {finding.help}"] if finding.help else []),
    ]
    message = "\n".join(map(visible, lines))
    return workflow_command(
        _COMMANDS[finding.level], message, **properties, title=f"{TOOL_NAME} ({finding.rule})"
    )
