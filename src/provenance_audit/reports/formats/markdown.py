"""Markdown for a job summary or a comment on a pull request."""

import html
import re

from provenance_audit.output import visible, without_workflow_commands
from provenance_audit.reports.parts import wording
from provenance_audit.reports.parts.compiler_style import CompilerStyle
from provenance_audit.reports.parts.templating import template_environment
from provenance_audit.result import AuditResult
from provenance_audit.version import TOOL_NAME

MAX_BYTES = 1_000_000  # GitHub drops a step's summary that is over 1 MiB
MAX_ROWS = 500
_MAX_CELL = 1_000
_MAX_FAILURE = 20_000

# An underscore within a word means nothing, and escaping it would spoil every name in the raw text.
_MARKUP = re.compile(r"[\\`*\[\]<>|&~#$!@]|:(?=\S)|(?<![^\W_])_|_(?![^\W_])|(?<=www)\.", re.IGNORECASE)
_CODE_WORTHY = re.compile(r"`([^`]+)`|(?<!\S)(\S*(?:@|://|www\.|#\d)\S*)")
_SAFE_IN_BACKTICKS = re.compile(r"[\w./:@+#=-]+(?: [\w./:@+#=-]+)*")


def render(result: AuditResult) -> str:
    environment = template_environment(autoescape=False)
    environment.filters.update(text=_text, code=_code)
    template = environment.get_template("summary.md.j2")
    style = CompilerStyle(result)
    findings = wording.by_level(result.findings)
    rows = MAX_ROWS
    while True:
        shown = findings[:rows]
        details = [html.escape("\n".join(style.lines(finding)), quote=False) for finding in shown]
        report = without_workflow_commands(
            template.render(result=result, findings=shown, details=details, rows=rows)
        )
        if not rows or len(report.encode()) <= MAX_BYTES:
            return report
        rows //= 2


def render_failure(message: str) -> str:
    """Stands in for the report of an audit that could not run."""
    text = html.escape("\n".join(map(visible, message[-_MAX_FAILURE:].split("\n"))), quote=False)
    return f"## ❌ {TOOL_NAME} could not run\n\n<pre>\n{text}\n</pre>\n"


def _text(text: str) -> str:
    """Prose. What it quotes in backticks is code, and so is what GitHub would make a link or a mention."""
    text = visible(text[:_MAX_CELL])
    pieces, position = [], 0
    for match in _CODE_WORTHY.finditer(text):
        pieces += [_escaped(text[position : match.start()]), _code(match[1] or match[2])]
        position = match.end()
    return "".join([*pieces, _escaped(text[position:])])


def _code(text: str) -> str:
    text = visible(text[:_MAX_CELL])
    return f"`{text}`" if _SAFE_IN_BACKTICKS.fullmatch(text) else f"<code>{_escaped(text)}</code>"


def _escaped(text: str) -> str:
    # Entities, because a backslash before a pipe means different things to different tables.
    return _MARKUP.sub(lambda match: f"&#{ord(match[0])};", text)
