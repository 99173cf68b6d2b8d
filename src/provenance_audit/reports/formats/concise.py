"""A line for each finding, for editors and grep."""

from provenance_audit.output import visible, without_workflow_commands
from provenance_audit.result import AuditResult, Finding


def render(result: AuditResult) -> str:
    return without_workflow_commands("".join(f"{visible(_line(finding))}\n" for finding in result.findings))


def _line(finding: Finding) -> str:
    span = finding.span
    cell = "" if span.cell is None else f" (cell {span.cell})"
    return f"{span.path}:{span.line}:{span.column}: {finding.level}[{finding.rule}] {finding.message}{cell}"
