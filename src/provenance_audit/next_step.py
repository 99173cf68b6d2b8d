"""The one command that takes a project a step closer to a check that it can keep switched on."""

from collections.abc import Sequence

from provenance_audit.errors import AuditError
from provenance_audit.policy import Audit
from provenance_audit.result import AuditResult, Finding, NextStep

_TOO_MANY_TO_MEND = 10


def next_step(audit: Audit, result: AuditResult, *, only_new: bool) -> NextStep | None:
    """`only_new`: a baseline or a base is in use, so what is reported is there to be mended, not accepted."""
    errors = [finding for finding in result.findings if finding.level == "error"]
    if _fix_would_help(audit, errors):
        return NextStep("fix", "declare what is imported")
    if only_new:
        return None
    if audit.settings.path is None:
        return NextStep("init", "write a starter policy")
    if len(errors) >= _TOO_MANY_TO_MEND:
        return NextStep("baseline", "accept these and fail only on new ones")
    return None


def _fix_would_help(audit: Audit, errors: Sequence[Finding]) -> bool:
    """It leaves what it cannot edit safely, and advice that changes nothing would be given for ever."""
    if not any("dependency" in finding.rule for finding in errors):
        return False
    from provenance_audit.fixing import would_add  # slow to import

    try:
        return would_add(audit, errors)
    except AuditError:
        return False
