"""Workflow commands that make GitHub annotate the lines of a pull request."""

from provenance_audit.project.root import TOOL_NAME
from provenance_audit.reports import wording
from provenance_audit.reports.escaping import visible
from provenance_audit.reports.repository import repository_span
from provenance_audit.result import AuditResult, Finding

_COMMANDS = {"error": "error", "warning": "warning", "note": "notice"}
_DATA_ESCAPES = str.maketrans({"%": "%25", "\r": "%0D", "\n": "%0A"})
_PROPERTY_ESCAPES = {**_DATA_ESCAPES, **str.maketrans({":": "%3A", ",": "%2C"})}


def render(result: AuditResult) -> str:
    lines = [
        *(_annotation(result, finding) for finding in wording.by_level(result.findings)),
        # Plain lines of the log: as notices they would use up the ten that GitHub shows.
        *map(visible, wording.circumstances(result)),
        wording.conclusion(result),
    ]
    return "\n".join(lines) + "\n"


def command(name: str, message: str, **properties: object) -> str:
    """One workflow command, which no message or property can break out of."""
    listed = ",".join(f"{key}={str(value).translate(_PROPERTY_ESCAPES)}" for key, value in properties.items())
    return visible(f"::{name} {listed}::{message.translate(_DATA_ESCAPES)}")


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
    return command(_COMMANDS[finding.level], message, **properties, title=f"{TOOL_NAME} ({finding.rule})")
