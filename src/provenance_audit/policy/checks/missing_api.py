"""missing-api: the installed module or class provably lacks a name that the code uses."""

from collections.abc import Iterator

from provenance_audit.facts import ApiProblem
from provenance_audit.policy.checks.api_findings import (
    api_finding,
    api_problems,
    installed_as,
    remedy,
)
from provenance_audit.policy.checks.import_findings import lacks_environment
from provenance_audit.policy.joined_audit import Audit
from provenance_audit.result import Finding, RuleInfo

INFO = RuleInfo(
    id="missing-api",
    level="error",
    summary="The installed version of a library lacks a name that is used.",
    description=(
        "The source of the module or class was read in full, does not define the name, and has no way to "
        "make it up. The use fails when it runs: the name is misspelt, or belongs to another version."
    ),
    help="correct the name, or require a version that has it",
)

skipped = lacks_environment


def check(audit: Audit) -> Iterator[Finding]:
    return (finding(problem, installed_as(audit, problem)) for problem in api_problems(audit, "missing"))


def finding(problem: ApiProblem, version: str) -> Finding:
    message = f"{problem.symbol} does not exist in {version}"
    return api_finding(INFO, problem, message, remedy(problem, "require a version that has it") or INFO.help)
