"""What the checks of a library's API share."""

from collections.abc import Iterator

from provenance_audit.facts import ApiProblem
from provenance_audit.phrases import with_version
from provenance_audit.policy.joined_audit import Audit
from provenance_audit.result import Finding, RuleInfo


def api_problems(audit: Audit, kind: str) -> Iterator[ApiProblem]:
    return (
        problem for facts in audit.facts.values() for problem in facts.api_problems if problem.kind == kind
    )


def installed_as(audit: Audit, problem: ApiProblem) -> str:
    if problem.library_file is None:
        return "Python {}.{}".format(*audit.project.environment.python_version)
    provider = audit.dependencies.provider(problem.library_file)
    return with_version(*provider) if provider else f"the installed {problem.library}"


def api_finding(info: RuleInfo, problem: ApiProblem, message: str, fix: str) -> Finding:
    return Finding(
        rule=info.id,
        message=message,
        subject=problem.symbol,
        span=problem.span,
        help=fix,
        chain=problem.chain,
        library=problem.library,
        scope=problem.scope,
        statement=problem.statement,
    )
