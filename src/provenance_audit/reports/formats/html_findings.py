"""The findings as the HTML report lays them out: by rule, and within a rule by cause."""

from collections import defaultdict
from typing import NamedTuple

from provenance_audit.reports.parts.causes import Cause, causes_of, undecided_by_rule
from provenance_audit.result import AuditResult, RuleInfo


class RuleSection(NamedTuple):
    id: str
    info: RuleInfo | None
    causes: list[Cause]
    undecided: Cause | None

    @property
    def findings(self) -> int:
        return sum(len(cause.findings) for cause in self.causes)

    @property
    def tone(self) -> str:
        return self.causes[0].lead.level if self.causes else "undecided"


def rule_sections(result: AuditResult) -> list[RuleSection]:
    """In the order of their most important causes; then the rules that have only undecided calls."""
    causes = defaultdict(list)
    for cause in causes_of(result):
        causes[cause.lead.rule].append(cause)
    undecided = {rule: Cause(rule, tuple(calls)) for rule, calls in undecided_by_rule(result).items()}
    rules = {rule.id: rule for rule in result.rules}
    return [
        RuleSection(rule, rules.get(rule), causes[rule], undecided.get(rule))
        for rule in dict.fromkeys([*causes, *undecided])
    ]
