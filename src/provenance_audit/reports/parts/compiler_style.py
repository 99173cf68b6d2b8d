"""One finding as a compiler would print it: where, why, and how to fix it."""

from collections.abc import Iterator

from provenance_audit.output import PLAIN, Painter, pad, visible, width
from provenance_audit.reports.parts import wording
from provenance_audit.reports.parts.excerpts import excerpt
from provenance_audit.result import AuditResult, Finding


class CompilerStyle:
    def __init__(self, result: AuditResult, paint: Painter = PLAIN) -> None:
        self._result = result
        self._paint = paint
        self._rules = {rule.id: rule for rule in result.rules}

    def lines(self, finding: Finding) -> Iterator[str]:
        paint, span = self._paint, finding.span
        margin = " " * len(str(span.line))
        title = paint(finding.level, f"{finding.level}[{visible(finding.rule)}]")
        yield title + paint("bold", f": {visible(finding.message)}")
        yield f"{margin}{paint('gutter', '-->')} {visible(wording.place(span))}:{span.column}"
        yield from self._source(finding, margin)
        yield from (f"{margin} {line}" for line in self._remarks(finding))

    def _source(self, finding: Finding, margin: str) -> Iterator[str]:
        source = excerpt(self._result, finding.span)
        if source is None:
            return
        paint = self._paint
        gutter = paint("gutter", f"{margin} |")
        carets = f"{'^' * max(width(source.marked), 1)} {visible(finding.label)}".rstrip()
        yield gutter
        yield f"{paint('gutter', f'{finding.span.line} |')} {''.join(source)}"
        yield f"{gutter} {' ' * width(source.before)}{paint(finding.level, carets)}"
        yield gutter

    def _remarks(self, finding: Finding) -> Iterator[str]:
        if steps := [(visible(place), visible(note)) for place, note in wording.evidence(finding)]:
            yield self._remark("evidence", "")
            columns = max(width(place) for place, _ in steps)
            yield from (f"    {self._paint('dim', pad(place, columns))}  {note}" for place, note in steps)
        rule = self._rules.get(finding.rule)
        if rule and rule.defined_at:
            yield self._remark("rule", rule.defined_at)
            if (reason := wording.reason(rule)) not in finding.message:
                yield self._remark("reason", reason)
        if finding.help:
            yield self._remark("help", finding.help)

    def _remark(self, name: str, text: str) -> str:
        return f"{self._paint('gutter', '=')} {self._paint('bold', f'{name}:')} {visible(text)}".rstrip()
