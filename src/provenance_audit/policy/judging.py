"""Runs the rules and checks of a plan, and applies levels and ignores."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from provenance_audit.policy.accepted.baseline import Baseline
from provenance_audit.policy.accepted.baseline_matching import Matching
from provenance_audit.policy.accepted.fingerprints import in_report_order, with_fingerprints
from provenance_audit.policy.accepted.ignores import UNUSED_IGNORE, Ignores
from provenance_audit.policy.checks.registry import all_checks
from provenance_audit.policy.joined_audit import Audit
from provenance_audit.policy.plan import Plan
from provenance_audit.policy.rules.ban import Ban
from provenance_audit.policy.rules.direct import direct_violations
from provenance_audit.policy.rules.indirect import indirect_violations
from provenance_audit.policy.rules.undecided import OpenCall, undecided_calls
from provenance_audit.result import Finding, Level, RuleInfo


class Judgement(NamedTuple):
    findings: list[Finding]  # in report order, with fingerprints
    ignored: list[Finding]
    ran: dict[str, RuleInfo]
    skipped: dict[str, str]  # why, by check
    undecided: Sequence[Finding] = ()  # see `AuditResult.undecided`
    baselined: Collection[str] = ()  # the fingerprints of those that the baseline accepts


def judge(plan: Plan, audit: Audit, baseline: Baseline) -> Judgement:
    """The findings that the baseline accepts are still among those given back."""
    ignores = Ignores(audit)
    findings: list[Finding] = []
    undecided: list[Finding] = []
    for ban in plan.bans:
        open_calls = list(undecided_calls(ban, audit))
        undecided += [call.finding for call in open_calls]
        findings += ignores.apply(_violations(ban, audit, open_calls))
    ran = {ban.info.id: ban.info for ban in plan.bans}
    skipped = {}
    for info, run, lacks in all_checks():
        if info.id not in plan.levels:
            continue
        if why := lacks(audit):
            skipped[info.id] = why
        else:
            ran[info.id] = info._replace(level=plan.levels[info.id])
            findings += ignores.apply(at_level(run(audit), plan.levels[info.id]))
    if level := plan.levels.get(UNUSED_IGNORE.id):
        ran[UNUSED_IGNORE.id] = UNUSED_IGNORE._replace(level=level)
        findings += at_level(ignores.unused(ran, plan.ids), level)
    # After the ignores, so that adding or removing an ignored finding renumbers no other.
    findings = with_fingerprints(in_report_order(findings), audit)
    matching = Matching(baseline, findings, audit)
    if level and (stale := at_level(matching.stale(ran), level)):
        findings = in_report_order(findings + with_fingerprints(stale, audit))
    return Judgement(findings, ignores.hidden, ran, skipped, in_report_order(undecided), matching.accepted)


def at_level(findings: Iterable[Finding], level: Level) -> list[Finding]:
    """A note says that the check is in doubt, so no setting raises it."""
    return [finding if finding.level == "note" else replace(finding, level=level) for finding in findings]


def _violations(ban: Ban, audit: Audit, open_calls: list[OpenCall]) -> Iterator[Finding]:
    direct = list(direct_violations(ban, audit))
    if ban.rule.strict:
        direct += [call.finding for call in open_calls if call.starts_chain]
    yield from direct
    if ban.rule.indirect:
        yield from indirect_violations(ban, audit, direct)
