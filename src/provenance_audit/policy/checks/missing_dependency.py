"""missing-dependency: an import that nothing provides or declares."""

from collections.abc import Iterator

from provenance_audit.dependencies import SOMETIMES_STDLIB, Standing
from provenance_audit.phrases import with_version
from provenance_audit.policy.checks.import_findings import (
    distribution_of,
    first_in_each_file,
    import_finding,
    lacks_environment,
    list_to_extend,
)
from provenance_audit.policy.joined_audit import Audit
from provenance_audit.result import Finding, RuleInfo

INFO = RuleInfo(
    id="missing-dependency",
    level="error",
    summary="An imported module is nowhere to be found.",
    description=(
        "The module is not in the project, the standard library or the environment, "
        "and no declaration provides it. The import fails when it runs."
    ),
    help="correct the name, declare and install its distribution, or guard the import",
)

skipped = lacks_environment


def check(audit: Audit) -> Iterator[Finding]:
    for assessment in first_in_each_file(audit, Standing.MISSING):
        library = assessment.library
        message = f"{library} is imported, but is neither installed nor declared"
        distribution, where = distribution_of(assessment), list_to_extend(assessment)
        fix = f"correct the name, or add {distribution} to {where} and install it"
        if library in SOMETIMES_STDLIB:
            python = "{}.{}".format(*audit.project.environment.python_version)
            message = f"{library} is imported, but is not in the standard library of Python {python}"
            fix = f"move to what replaces it, guard the import, or add {distribution} to {where}"
        elif dropped := audit.dependencies.dropped_by(assessment):
            message = f"{library} is imported, but {with_version(dropped.name, dropped.version)} lacks it"
            fix = f"move to what replaces it, or hold {dropped.name} at a version that has it"
        yield import_finding(audit, INFO, assessment, message, fix)
