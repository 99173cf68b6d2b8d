"""What the checks of a library's API share."""

from collections.abc import Iterator
from textwrap import shorten

from provenance_audit.facts import ApiProblem
from provenance_audit.phrases import with_version
from provenance_audit.policy.joined_audit import Audit
from provenance_audit.result import Finding, RuleInfo

_MAX_ADVICE = 400


def api_problems(audit: Audit, kind: str) -> Iterator[ApiProblem]:
    return (
        problem for facts in audit.facts.values() for problem in facts.api_problems if problem.kind == kind
    )


def installed_as(audit: Audit, problem: ApiProblem) -> str:
    if problem.library_file is None:
        return "Python {}.{}".format(*audit.project.environment.python_version)
    provider = audit.dependencies.provider(problem.library_file)
    return with_version(*provider) if provider else f"the installed {problem.library}"


def remedy(problem: ApiProblem, otherwise: str) -> str:
    if problem.advice:
        return f"{problem.library} says: {shorten(problem.advice, _MAX_ADVICE, placeholder=' ...')}"
    return f"did you mean `{problem.detail}`? If not, {otherwise}" if problem.detail else ""


def remedy_for_move(problem: ApiProblem) -> str:
    if problem.advice:
        return remedy(problem, "")
    alike = f"; the nearest name there is `{problem.detail}`" if problem.detail else ""
    return f"the release notes of {problem.library} should say what replaces it{alike}"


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
