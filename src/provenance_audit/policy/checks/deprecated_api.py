"""deprecated-api: the installed version marks the callee as deprecated."""

from collections.abc import Iterator

from provenance_audit.facts import ApiProblem
from provenance_audit.phrases import one_line
from provenance_audit.policy.checks.api_findings import api_finding, api_problems, installed_as
from provenance_audit.policy.checks.import_findings import lacks_environment
from provenance_audit.policy.joined_audit import Audit
from provenance_audit.result import Finding, RuleInfo

INFO = RuleInfo(
    id="deprecated-api",
    level="warning",
    summary="A call goes to something that the installed version deprecates.",
    description="The callee is marked @deprecated (PEP 702), so a later version is likely to remove it.",
    help="use the replacement that the library names",
)

skipped = lacks_environment


def check(audit: Audit) -> Iterator[Finding]:
    return (finding(problem, installed_as(audit, problem)) for problem in api_problems(audit, "deprecated"))


def finding(problem: ApiProblem, version: str) -> Finding:
    message = f"{problem.symbol} is deprecated in {version}"
    return api_finding(INFO, problem, message, one_line(problem.detail) or INFO.help)
