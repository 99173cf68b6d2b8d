"""JUnit XML: a failed test for each finding, and a passed one for each rule that found nothing."""

from collections import Counter
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from provenance_audit.output import visible, without_workflow_commands
from provenance_audit.reports.parts import wording
from provenance_audit.reports.parts.compiler_style import CompilerStyle
from provenance_audit.reports.parts.repository import repository_span
from provenance_audit.result import AuditResult
from provenance_audit.version import TOOL_NAME


def render(result: AuditResult) -> str:
    suite = Element("testsuite", name=visible(f"{TOOL_NAME}: {result.project_name}"))
    _add_findings(suite, result)
    broken = {finding.rule for finding in result.findings}
    for rule in result.rules:
        if rule.id not in broken:
            _add_case(suite, rule.id, rule.summary or rule.id)
    skipped = [diagnostic for diagnostic in result.diagnostics if diagnostic.kind == "skipped-check"]
    for diagnostic in skipped:
        text = wording.diagnostic_text(diagnostic)
        SubElement(_add_case(suite, diagnostic.kind, text), "skipped", message=visible(text))

    totals = {"tests": str(len(suite)), "failures": str(len(result.findings)), "errors": "0"}
    suite.attrib |= {**totals, "skipped": str(len(skipped))}
    SubElement(suite, "system-out").text = "\n".join(map(visible, wording.circumstances(result)))
    root = Element("testsuites", {"name": TOOL_NAME, **totals})
    root.append(suite)
    indent(root)
    return without_workflow_commands(f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "unicode")}\n')


def _add_findings(suite: Element, result: AuditResult) -> None:
    """CI systems keep one result for each name."""
    style = CompilerStyle(result)
    seen: Counter[tuple[str, str]] = Counter()
    for finding in result.findings:
        name = f"{wording.place(finding.span)}:{finding.span.column} {finding.subject}"
        if finding.rule == "vulnerable-dependency":
            name += f" {finding.scope}"  # the advisory
        seen[finding.rule, name] += 1
        count = seen[finding.rule, name]
        case = _add_case(suite, finding.rule, name if count == 1 else f"{name} ({count})")
        span = repository_span(result, finding.span)
        case.attrib |= {"file": visible(span.path), "line": str(span.line)}
        failure = SubElement(case, "failure", type=finding.level, message=visible(finding.message))
        failure.text = "\n".join(style.lines(finding))


def _add_case(suite: Element, group: str, name: str) -> Element:
    return SubElement(suite, "testcase", classname=visible(f"{TOOL_NAME}.{group}"), name=visible(name))
