"""The one command that takes a project a step closer to a check that it can keep switched on."""

from provenance_audit.result import AuditResult, NextStep

# `fix` can always tell what to declare for these.
_MENDED_BY_FIX = frozenset({"undeclared-dependency", "dev-dependency-in-production"})
_TOO_MANY_TO_MEND = 10


def next_step(result: AuditResult, *, has_policy: bool, only_new: bool) -> NextStep | None:
    """`only_new`: a baseline or a base is in use, so what is reported is there to be mended, not accepted."""
    errors = [finding for finding in result.findings if finding.level == "error"]
    if any(finding.rule in _MENDED_BY_FIX for finding in errors):
        return NextStep("fix", "declare what is imported")
    if only_new and (has_policy or errors):
        return None
    if not has_policy:
        return NextStep("init", "write a starter policy")
    if len(errors) >= _TOO_MANY_TO_MEND:
        return NextStep("baseline", "accept these and fail only on new ones")
    return None
