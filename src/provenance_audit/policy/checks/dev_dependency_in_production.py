"""dev-dependency-in-production: shipped code imports what only developers install."""

from collections.abc import Iterator

from provenance_audit.dependencies import Standing
from provenance_audit.policy.checks.import_findings import (
    distribution_of,
    first_in_each_file,
    group_names,
    import_finding,
    lacks_declarations,
    list_to_extend,
)
from provenance_audit.policy.joined_audit import Audit
from provenance_audit.result import Finding, RuleInfo

INFO = RuleInfo(
    id="dev-dependency-in-production",
    level="error",
    summary="Shipped code imports a development dependency.",
    description=(
        "The library is declared only in a group for development, so the import passes "
        "every test and fails where the project is deployed."
    ),
    help="declare it for run time, or list the file under `not-shipped` in the policy",
)

skipped = lacks_declarations


def check(audit: Audit) -> Iterator[Finding]:
    for assessment in first_in_each_file(audit, Standing.DEV_ONLY):
        if assessment.scope.runtime_list:
            name = distribution_of(assessment)
            groups = group_names(assessment.declarations)
            message = f"shipped code imports {name}, which is declared only for development, in {groups}"
            fix = f"add {name} to {list_to_extend(assessment)}, or list this file under `not-shipped`"
            yield import_finding(audit, INFO, assessment, message, fix)
