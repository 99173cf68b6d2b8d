"""Gathers the findings that one change would mend, and puts what matters most first."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from provenance_audit.facts import LOCAL, PYTHON
from provenance_audit.phrases import counted, first_few
from provenance_audit.result import LEVELS, AuditResult, Finding

# After the team's own rules: what hides other findings, then what fails when the code runs.
_URGENT_CHECKS = (
    "unreadable-file",
    "vulnerable-dependency",
    "missing-dependency",
    "dev-dependency-in-production",
    "missing-api",
)
_SUBJECTS_NAMED = 5
_KIND_OF_USE = re.compile(r"^(\S+ (?:is|may be)) (?:imported|called|referenced)")


class Cause(NamedTuple):
    subject: str
    findings: tuple[Finding, ...]  # of one rule and level, in the order of their places
    is_own: bool = False  # the rule is one of the policy's

    @property
    def lead(self) -> Finding:
        return self.findings[0]

    @property
    def message(self) -> str:
        """The lead's, in words that hold for the other places too."""
        if all(finding.message == self.lead.message for finding in self.findings):
            return self.lead.message
        return _KIND_OF_USE.sub(r"\1 used", self.lead.message, count=1) if self.is_own else self.lead.message

    @property
    def extent(self) -> str:
        """`60 places in 12 files`."""
        files = len({finding.span.path for finding in self.findings})
        return f"{counted(len(self.findings), 'place')} in {counted(files, 'file')}"

    def others(self, limit: int) -> list[Finding]:
        """The first places after the lead. One that needs another fix, or is in another file, goes first."""
        fixes, paths = {self.lead.help}, {self.lead.span.path}
        ranked = []
        for position, finding in enumerate(self.findings[1:], 1):
            ranked.append((finding.help in fixes, finding.span.path in paths, position))
            fixes.add(finding.help)
            paths.add(finding.span.path)
        return [self.findings[position] for position in sorted(rank[-1] for rank in sorted(ranked)[:limit])]


def causes_of(result: AuditResult) -> list[Cause]:
    """What fails the run comes first, so that no cut can hide it."""
    own_rules = {rule.id for rule in result.rules if rule.defined_at}
    groups = defaultdict(list)
    for finding in result.findings:
        # Each builtin is a matter of its own, as a library is.
        by_library = finding.rule in own_rules and finding.library != PYTHON
        subject = (finding.library if by_library else None) or finding.subject
        groups[finding.rule, finding.level, subject].append(finding)

    def importance(cause: Cause) -> tuple[int, ...]:
        rule, level = cause.lead.rule, cause.lead.level
        urgency = _URGENT_CHECKS.index(rule) if rule in _URGENT_CHECKS else len(_URGENT_CHECKS)
        passes = result.fail_on.isdisjoint((rule, level))
        return passes, LEVELS.index(level), not cause.is_own, urgency, -len(cause.findings)

    causes = (
        Cause(findings[0].subject if subject == LOCAL else subject, tuple(findings), rule in own_rules)
        for (rule, _, subject), findings in groups.items()
    )
    return sorted(causes, key=importance)


def split_for_room(causes: Sequence[Cause], room: int) -> tuple[list[Cause], list[Cause]]:
    """Those to show and the rest. Each rule gets one first, so that a noisy one crowds out no other."""
    turns: dict[tuple[str, str], int] = defaultdict(int)
    ranked = []
    for position, cause in enumerate(causes):
        turns[cause.lead.rule, cause.lead.level] += 1
        ranked.append((turns[cause.lead.rule, cause.lead.level] > 1, position))
    shown = {position for _, position in sorted(ranked)[:room]}
    return (
        [cause for position, cause in enumerate(causes) if position in shown],
        [cause for position, cause in enumerate(causes) if position not in shown],
    )


def one_by_one(causes: Iterable[Cause]) -> list[Cause]:
    """Each place as a cause of its own, in the same order."""
    return [Cause(cause.subject, (finding,)) for cause in causes for finding in cause.findings]


def undecided_by_rule(result: AuditResult) -> dict[str, list[Finding]]:
    """Without those that a strict rule has among its findings already."""
    reported = {(finding.rule, finding.span) for finding in result.findings}
    calls = defaultdict(list)
    for call in result.undecided:
        if (call.rule, call.span) not in reported:
            calls[call.rule].append(call)
    return {rule.id: calls[rule.id] for rule in result.rules if rule.id in calls}


class Remainder(NamedTuple):
    """The causes of one rule and level that a report has no room for."""

    lead: Finding
    text: str  # `40 more places, for six, toml and 10 more`


def remainders(causes: Iterable[Cause]) -> Iterator[Remainder]:
    groups = defaultdict(list)
    for cause in causes:
        groups[cause.lead.rule, cause.lead.level].append(cause)
    for group in groups.values():
        places = counted(sum(len(cause.findings) for cause in group), "more place")
        subjects = first_few([*dict.fromkeys(cause.subject for cause in group)], _SUBJECTS_NAMED)
        yield Remainder(group[0].lead, f"{places}, for {subjects}")
