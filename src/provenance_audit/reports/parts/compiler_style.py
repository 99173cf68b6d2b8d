"""A finding or a cause as a compiler would print it: where, why, and how to fix it."""

from collections.abc import Iterator, Sequence

from provenance_audit.output import PLAIN, Painter, pad, visible, width
from provenance_audit.phrases import counted
from provenance_audit.reports.parts import wording
from provenance_audit.reports.parts.causes import Cause
from provenance_audit.reports.parts.excerpts import excerpt, source_line
from provenance_audit.result import AuditResult, Finding


class CompilerStyle:
    def __init__(self, result: AuditResult, paint: Painter = PLAIN) -> None:
        self._result = result
        self._paint = paint
        self._rules = {rule.id: rule for rule in result.rules}

    def lines(self, finding: Finding) -> Iterator[str]:
        margin = _margin(finding)
        yield self.title(finding, finding.message)
        yield f"{margin}{self._paint('gutter', '-->')} {_position(finding)}"
        yield from self._source(finding, margin)
        yield from (f"{margin} {line}" for line in self._remarks(finding))

    def title(self, finding: Finding, text: str) -> str:
        name = self._paint(finding.level, f"{finding.level}[{visible(finding.rule)}]")
        return name + self._paint("bold", f": {visible(text)}")

    def in_full(self, cause: Cause, more_places: int) -> Iterator[str]:
        """Its first finding, and a line for each of the next few."""
        yield from self.lines(cause.lead)
        if others := cause.others(more_places):
            margin = _margin(cause.lead)
            count = "also at:" if len(others) + 1 == len(cause.findings) else "among them:"
            yield f"{margin} {self._remark(cause.extent, count, separator=',')}"
            columns = max(width(_position(other)) for other in others)
            for other in others:
                position = self._paint("dim", pad(_position(other), columns))
                yield f"{margin}     {position}  {self._difference(other, cause)}".rstrip()

    def in_brief(self, cause: Cause) -> Iterator[str]:
        extent = f", the first of {cause.extent}" if len(cause.findings) > 1 else ""
        yield self.title(cause.lead, cause.message)
        yield f" {self._paint('gutter', '-->')} {_position(cause.lead)}{extent}"

    def undecided(self, rule: str, calls: Sequence[Finding]) -> Iterator[str]:
        name = self._paint("note", f"undecided[{visible(rule)}]")
        yield name + self._paint("bold", f": {counted(len(calls), 'call')} that may break the rule")
        for call in calls:
            line = source_line(self._result, call.span.path, call.span.cell, call.span.line)
            yield f" {self._paint('gutter', '-->')} {_position(call)}  {line}".rstrip()
            yield f"     {self._paint('dim', visible(call.label or call.message))}"
        yield from (f" {self._remark('help', fix)}" for fix in dict.fromkeys(call.help for call in calls))

    def _difference(self, finding: Finding, cause: Cause) -> str:
        """What tells a place from the first of its cause."""
        lead, span = cause.lead, finding.span
        if finding.help != lead.help:
            return visible(finding.help if finding.help in finding.message else finding.message)
        # The messages of a team's rule differ only in their verb.
        if finding.message != lead.message and not cause.is_own:
            return visible(finding.message)
        return source_line(self._result, span.path, span.cell, span.line)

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

    def _remark(self, name: str, text: str, separator: str = ":") -> str:
        return (
            f"{self._paint('gutter', '=')} {self._paint('bold', name + separator)} {visible(text)}".rstrip()
        )


def _margin(finding: Finding) -> str:
    return " " * len(str(finding.span.line))


def _position(finding: Finding) -> str:
    return f"{visible(wording.place(finding.span))}:{finding.span.column}"
