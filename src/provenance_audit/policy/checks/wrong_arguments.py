"""wrong-arguments: no signature of the installed callee accepts a call."""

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
    id="wrong-arguments",
    level="warning",
    summary="The installed version of a library does not take the arguments of a call.",
    description=(
        "The call has an unknown keyword or too many arguments, or leaves out a required one. "
        "It fails when it runs. The types of the arguments are not judged."
    ),
    help="correct the arguments, or require a version that takes them",
)

skipped = lacks_environment


def check(audit: Audit) -> Iterator[Finding]:
    return (finding(problem, installed_as(audit, problem)) for problem in api_problems(audit, "arguments"))


def finding(problem: ApiProblem, version: str) -> Finding:
    message = f"{problem.symbol} {problem.fault} in {version}"
    return api_finding(
        INFO, problem, message, remedy(problem, "require a version that takes it") or INFO.help
    )
