"""Markdown for a job summary or a comment on a pull request."""

import html
import re
from collections.abc import Iterable

from provenance_audit.output import visible, without_workflow_commands
from provenance_audit.reports.parts import wording
from provenance_audit.reports.parts.causes import (
    causes_of,
    one_by_one,
    remainders,
    split_for_room,
    undecided_by_rule,
)
from provenance_audit.reports.parts.compiler_style import CompilerStyle
from provenance_audit.reports.parts.templating import template_environment
from provenance_audit.result import AuditResult
from provenance_audit.version import TOOL_NAME

MAX_BYTES = 1_000_000  # GitHub drops a step's summary that is over 1 MiB
MAX_ROWS = 500
_CAUSES_SHOWN = 20
_MORE_PLACES = 5
_MAX_CELL = 1_000
_MAX_FAILURE = 20_000

# An underscore within a word means nothing, and escaping it would spoil every name in the raw text.
_MARKUP = re.compile(r"[\\`*\[\]<>|&~#$!@]|:(?=\S)|(?<![^\W_])_|_(?![^\W_])|(?<=www)\.", re.IGNORECASE)
_CODE_WORTHY = re.compile(r"`([^`]+)`|(?<!\S)(\S*(?:@|://|www\.|#\d)\S*)")
_SAFE_IN_BACKTICKS = re.compile(r"[\w./:@+#=-]+(?: [\w./:@+#=-]+)*")


def render(result: AuditResult, *, verbose: bool = False) -> str:
    environment = template_environment(autoescape=False)
    environment.filters.update(text=_text, code=_code)
    template = environment.get_template("summary.md.j2")
    style = CompilerStyle(result)
    causes = one_by_one(causes_of(result)) if verbose else causes_of(result)
    undecided = undecided_by_rule(result) if verbose else {}
    rows = MAX_ROWS
    while True:
        shown, rest = split_for_room(causes, rows if verbose else min(rows, _CAUSES_SHOWN))
        report = without_workflow_commands(
            template.render(
                result=result,
                causes=shown,
                remainders=list(remainders(rest)),
                details=[_preformatted(style.in_full(cause, _MORE_PLACES)) for cause in shown],
                undecided=[
                    _preformatted(style.undecided(rule, calls[:rows])) for rule, calls in undecided.items()
                ],
                circumstances=wording.circumstances(result, verbose=verbose),
                rows=rows,
            )
        )
        if not rows or len(report.encode()) <= MAX_BYTES:
            return report
        rows //= 2


def render_failure(message: str) -> str:
    """Stands in for the report of an audit that could not run."""
    text = _preformatted(map(visible, message[-_MAX_FAILURE:].split("\n")))
    return f"## ❌ {TOOL_NAME} could not run\n\n<pre>\n{text}\n</pre>\n"


def _preformatted(lines: Iterable[str]) -> str:
    return html.escape("\n".join(lines), quote=False)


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
