"""SARIF 2.1.0, within the limits of GitHub code scanning."""

import zlib
from typing import Any, NamedTuple
from urllib.parse import quote

from provenance_audit.locations import Span
from provenance_audit.output import to_json, visible
from provenance_audit.phrases import one_line
from provenance_audit.reports.parts import wording
from provenance_audit.reports.parts.repository import repository_span, with_cell
from provenance_audit.result import AuditResult, Finding, RuleInfo
from provenance_audit.version import TOOL_NAME, __version__

MAX_RESULTS = 5_000  # GitHub drops the rest without a word
MAX_COMPRESSED_BYTES = 9_000_000  # of GitHub's 10 MB; the upload adds a hash to each result
_MAX_DESCRIPTION = 1_024
_SCHEMA = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"

Node = dict[str, Any]


def render(result: AuditResult) -> str:
    findings = wording.by_level(result.findings)[:MAX_RESULTS]
    while True:
        report = to_json({"$schema": _SCHEMA, "version": "2.1.0", "runs": [_run(result, findings)]}) + "\n"
        if not findings or _fits(report):
            return report
        findings = findings[: len(findings) // 2]


def _fits(report: str) -> bool:
    return len(report) <= MAX_COMPRESSED_BYTES or len(zlib.compress(report.encode())) <= MAX_COMPRESSED_BYTES


def _run(result: AuditResult, findings: list[Finding]) -> Node:
    rules = {rule.id: rule for rule in result.rules}
    indexes = {rule: index for index, rule in enumerate(rules)}
    notifications = [_notification("note", text) for text in wording.circumstances(result)]
    if cut := wording.left_out(result, len(findings)):
        notifications.append(_notification("warning", cut))
    return {
        "tool": {
            "driver": {"name": TOOL_NAME, "version": __version__, "rules": [*map(_rule, rules.values())]}
        },
        "invocations": [{"executionSuccessful": True, "toolExecutionNotifications": notifications}],
        "columnKind": "unicodeCodePoints",
        "results": [_result(result, finding, indexes.get(finding.rule, -1)) for finding in findings],
    }


def _notification(level: str, text: str) -> Node:
    return {"level": level, "message": _message(text)}


def _rule(rule: RuleInfo) -> Node:
    summary = rule.summary or rule.id
    description = rule.description or summary
    origin = rule.defined_at and f"This rule is defined at {rule.defined_at}."
    return {
        "id": visible(rule.id),
        "shortDescription": _description(summary),
        "fullDescription": _description(description),
        "help": _message(*(one_line(text) for text in (description, rule.help, origin) if text)),
        "defaultConfiguration": {"level": rule.level},
        "properties": {"tags": ["maintainability", "policy" if rule.defined_at else "dependencies"]},
    }


def _description(text: str) -> Node:
    text = _plain(one_line(text))
    return {"text": text if len(text) <= _MAX_DESCRIPTION else f"{text[: _MAX_DESCRIPTION - 3]}..."}


def _result(result: AuditResult, finding: Finding, rule_index: int) -> Node:
    node = {
        "ruleId": visible(finding.rule),
        "ruleIndex": rule_index,
        "level": finding.level,
        "message": _message(
            with_cell(finding.message, finding.span), finding.help and f"Help: {finding.help}"
        ),
        "locations": [{"physicalLocation": _physical(result, finding.span)}],
        "partialFingerprints": {"provenanceAudit/v1": finding.fingerprint},
    }
    if finding.chain:
        node["codeFlows"] = [{"threadFlows": [{"locations": _flow(result, finding)}]}]
    return node


class _Stop(NamedTuple):
    span: Span
    notes: list[str]


def _flow(result: AuditResult, finding: Finding) -> list[Node]:
    """From the use back to its origin. A step in a library has no URI, so the step before it tells of it."""
    stops = [_Stop(finding.span, [with_cell(finding.label or finding.message, finding.span)])]
    for step in wording.abridged(finding.chain):
        note = step.note or step.symbol
        if step.in_project:
            line = result.source_lines.get((step.path, step.cell, step.line), "")
            whole_line = Span(step.path, step.line, 1, step.line, len(line) + 1, step.cell)
            stops.append(_Stop(whole_line, [with_cell(note, step)]))
        else:
            stops[-1].notes.append(f"{note} ({wording.place(step)})")
    return [
        {"location": {"physicalLocation": _physical(result, span), "message": _message("; ".join(notes))}}
        for span, notes in stops
    ]


def _physical(result: AuditResult, span: Span) -> Node:
    span = repository_span(result, span)
    return {
        "artifactLocation": {"uri": _uri(span.path), "uriBaseId": "%SRCROOT%"},
        "region": {
            "startLine": span.line,
            "startColumn": span.column,
            "endLine": span.end_line,
            "endColumn": span.end_column,
        },
    }


def _uri(path: str) -> str:
    try:
        return quote(path, errors="surrogateescape")  # the bytes of a POSIX name that is not UTF-8
    except UnicodeEncodeError:
        return quote(path, errors="surrogatepass")


def _message(*paragraphs: str) -> Node:
    return {"text": "\n\n".join(_plain(text) for text in paragraphs if text)}


def _plain(text: str) -> str:
    """Even in plain text, SARIF reads `{0}` as a placeholder and `[text](target)` as a link."""
    text = visible(text).replace("{", "{{").replace("}", "}}")
    if "](" in text:
        text = text.replace("\\", "\\\\").replace("[", "\\[").replace("]", "\\]")
    return text
