"""Ignore comments and `[ignore]` entries: what they hide, and which of them hide nothing."""

import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from functools import cache
from typing import NamedTuple

from provenance_audit.dependencies import import_names
from provenance_audit.facts import Comment
from provenance_audit.locations import Span
from provenance_audit.policy.accepted.written import Sources
from provenance_audit.policy.joined_audit import Audit
from provenance_audit.project import IgnoreEntry
from provenance_audit.result import Finding, RuleInfo
from provenance_audit.similar_names import nearest, normalise

UNUSED_IGNORE = RuleInfo(
    id="unused-ignore",
    level="warning",
    summary="An ignore comment, `[ignore]` entry or baseline entry hides nothing.",
    description="An exemption that outlives its finding would hide the next violation in that place.",
    help="remove it",
)

_DIRECTIVE = re.compile(r"#\s*provenance\s*:\s*ignore\b(?:\s*\[([^][#]*)\])?", re.IGNORECASE)
_MAY_CALL_METHOD = re.compile(r"\.\w+\s*\(|^\s*\)")


class Directive(NamedTuple):
    """One rule that a comment names. `rule` is "" when the comment names none."""

    rule: str
    span: Span


def directives(comment: Comment) -> Iterator[Directive]:
    for match in _DIRECTIVE.finditer(comment.text):
        column = comment.span.column
        span = comment.span._replace(column=column + match.start(), end_column=column + match.end())
        rules = [rule for word in (match[1] or "").split(",") if (rule := word.strip())]
        for rule in dict.fromkeys(rules or [""]):
            yield Directive(rule, span)


class Ignores:
    def __init__(self, audit: Audit) -> None:
        self._audit = audit
        self._sources = Sources(audit)
        self._has_environment = audit.dependencies.has_environment
        self._comments: dict[str, list[Directive]] = defaultdict(list)
        in_sources = (comment for facts in audit.facts.values() for comment in facts.comments)
        for comment in (*in_sources, *audit.dependencies.comments):
            self._comments[comment.span.path] += directives(comment)
        for in_file in self._comments.values():
            in_file.sort(key=_line_of)
        self._spellings = cache(lambda subject: (subject, *import_names(subject, audit.project)))
        self._used: set[Directive | IgnoreEntry] = set()
        self.hidden: list[Finding] = []

    def apply(self, findings: Iterable[Finding]) -> list[Finding]:
        """The findings that nothing hides."""
        shown: list[Finding] = []
        for finding in findings:
            hiding = list(self._hiding(finding))
            self._used.update(hiding)
            (self.hidden if hiding else shown).append(finding)
        return shown

    def unused(self, ran: Collection[str], known: Collection[str]) -> list[Finding]:
        """Call it after `apply` has seen every other finding."""
        own = {UNUSED_IGNORE.id}
        findings = self.apply(self._unused(set(ran) - own, known))
        # Only now is it known which ignores of this very check were needed.
        return findings + list(self._unused(own, None))

    def _hiding(self, finding: Finding) -> Iterator[Directive | IgnoreEntry]:
        lines = finding.statement or finding.span
        in_file, cell = self._comments.get(lines.path, []), lines.cell or 0
        first = bisect_left(in_file, (cell, lines.line), key=_line_of)
        last = bisect_right(in_file, (cell, lines.end_line), key=_line_of)
        rules = [finding.rule]
        if finding.rule == "undeclared-dependency" and not self._has_environment:
            rules.append("missing-dependency")  # only an environment tells the two apart
        yield from (directive for directive in in_file[first:last] if directive.rule in rules)
        subjects = finding.subject, finding.library or ""
        for entry in (entry for rule in rules for entry in self._audit.settings.ignore.get(rule, ())):
            if any(_names(name, subject) for name in self._spellings(entry.subject) for subject in subjects):
                yield entry

    def _unused(self, rules: Collection[str], known: Collection[str] | None) -> Iterator[Finding]:
        """The unused ignores of `rules` and, given the `known` ids, the comments that name none of them."""
        for path, found in self._comments.items():
            # The finding may lie in the part of a broken file that could not be read.
            if path in self._audit.facts and self._audit.facts[path].problems:
                continue
            for directive in found:
                if known is not None and directive.rule not in known:
                    yield _unknown_rule(directive, known)
                elif directive.rule in rules and directive not in self._used and self._could_see(directive):
                    yield _stale(f"this comment hides no {directive.rule} finding", *directive)
        for rule, entries in self._audit.settings.ignore.items():
            for entry in entries:
                if rule in rules and entry not in self._used:
                    message = f"the [ignore] entry `{entry.subject}` hides no {rule} finding"
                    yield _stale(message, entry.subject, entry.span, scope=rule)

    def _could_see(self, directive: Directive) -> bool:
        """Without the libraries, a method call that breaks a rule may have no known owner, or a wrong one."""
        facts = self._audit.facts.get(directive.span.path)
        if (
            self._has_environment
            or not facts
            or all(directive.rule != r.name for r in self._audit.settings.rules)
        ):
            return True
        if not any(
            record.found == "missing" for file in self._audit.facts.values() for record in file.imports
        ):
            return True
        line = self._sources.at(directive.span).line(directive.span.line)[: directive.span.column - 1]
        return not _MAY_CALL_METHOD.search(line)


def _line_of(directive: Directive) -> tuple[int, int]:
    return directive.span.cell or 0, directive.span.line


def _names(entry: str, subject: str) -> bool:
    return normalise(entry) == normalise(subject) or subject.startswith(f"{entry}.")


def _unknown_rule(directive: Directive, known: Collection[str]) -> Finding:
    rule, span = directive
    if not rule:
        fix = "write `# provenance: ignore[RULE]`"
        return _stale("this comment names no rule, so it hides nothing", "ignore", span, fix=fix)
    near = nearest(rule, known)
    fix = f"did you mean `{near}`?" if near else UNUSED_IGNORE.help
    return _stale(f"this comment hides nothing: there is no rule `{rule}`", rule, span, fix=fix)


def _stale(message: str, subject: str, span: Span, scope: str = "", fix: str = UNUSED_IGNORE.help) -> Finding:
    return Finding(UNUSED_IGNORE.id, message, subject, span, help=fix, scope=scope)
