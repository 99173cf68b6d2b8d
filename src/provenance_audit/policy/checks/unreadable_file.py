"""unreadable-file: a file cannot be read, or has a syntax error."""

from collections.abc import Iterator

from provenance_audit.locations import Span
from provenance_audit.policy.joined_audit import Audit
from provenance_audit.result import Finding, RuleInfo

INFO = RuleInfo(
    id="unreadable-file",
    level="error",
    summary="A file cannot be read or has a syntax error.",
    description=(
        "Code that cannot be parsed may hide a violation. "
        "The rest of the file, and of the project, is still audited."
    ),
    help="mend the file, or list it under `exclude` if it is not meant to be Python",
)


def check(audit: Audit) -> Iterator[Finding]:
    for path, facts in audit.facts.items():
        for problem in facts.problems:
            yield Finding(INFO.id, problem.message, subject=path, span=problem.span, help=INFO.help)
    for path, cause in audit.project.unreadable:
        yield Finding(INFO.id, cause, subject=path, span=Span(path, 1, 1, 1, 1), help=INFO.help)
    for span, message in audit.dependencies.problems:
        yield Finding(INFO.id, message, subject=span.path, span=span, help="mend the declaration")
