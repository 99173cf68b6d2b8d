"""missing-api: the installed module provably lacks a name that the code uses."""

from collections.abc import Iterator

from provenance_audit.policy.checks.api_findings import api_finding, api_problems, installed_as
from provenance_audit.policy.checks.import_findings import lacks_environment
from provenance_audit.policy.joined_audit import Audit
from provenance_audit.result import Finding, RuleInfo

INFO = RuleInfo(
    id="missing-api",
    level="error",
    summary="The installed version of a library lacks a name that is used.",
    description=(
        "The module's source was read in full, does not define the name, and has no way to make it up. "
        "The use fails when it runs: the name is misspelt, or belongs to another version."
    ),
    help="correct the name, or require a version that has it",
)

skipped = lacks_environment


def check(audit: Audit) -> Iterator[Finding]:
    for problem in api_problems(audit, "missing"):
        message = f"{problem.symbol} does not exist in {installed_as(audit, problem)}"
        fix = (
            f"did you mean `{problem.detail}`? If not, require a version that has it"
            if problem.detail
            else INFO.help
        )
        yield api_finding(INFO, problem, message, fix)
