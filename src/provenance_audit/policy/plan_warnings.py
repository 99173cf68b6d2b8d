"""Warnings about a policy that is valid but probably does not do what its author meant."""

from collections.abc import Iterator

from provenance_audit.policy.joined_audit import Audit
from provenance_audit.policy.judging import Judgement
from provenance_audit.policy.plan import Plan
from provenance_audit.policy.rules.ban import Ban
from provenance_audit.policy.rules.behind_others import reached_through_others
from provenance_audit.policy.rules.file_patterns import is_glob, matches_something
from provenance_audit.policy.rules.void_entries import void_entries
from provenance_audit.tracing import TraceOptions, check_names


def warnings_about(plan: Plan, audit: Audit, judgement: Judgement, options: TraceOptions) -> Iterator[str]:
    for check in sorted(plan.gate.rules & judgement.skipped.keys()):
        yield f"--fail-on names {check}, which was skipped: {judgement.skipped[check]}"
    for ban, fault in void_entries(
        plan.bans, audit, lambda names: check_names(audit.project, names, options)
    ):
        yield f"{ban.info.defined_at}: {fault}"
    for ban in plan.bans:
        for fault in (*_about_files(ban, audit), *reached_through_others(ban, audit)):
            yield f"{ban.info.defined_at}: {fault}"


def _about_files(ban: Ban, audit: Audit) -> Iterator[str]:
    rule = ban.rule
    for pattern in (*rule.inside, *rule.outside):
        if is_glob(pattern) and not matches_something(pattern, audit.project):
            yield f"`{pattern}` in the rule `{rule.name}` matches no file; globs count from the project root"
    if rule.inside and not any(map(ban.covers, audit.project.files)):
        yield f"the rule `{rule.name}` covers no file"
