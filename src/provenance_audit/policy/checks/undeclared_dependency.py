"""undeclared-dependency: an import that works only because something else installed its library."""

from collections.abc import Iterator

from provenance_audit.dependencies import Assessment, Standing
from provenance_audit.policy.checks.import_findings import (
    declaration_step,
    distribution_of,
    first_in_each_file,
    import_finding,
    lacks_declarations,
    list_to_extend,
)
from provenance_audit.policy.joined_audit import Audit
from provenance_audit.result import Finding, RuleInfo

INFO = RuleInfo(
    id="undeclared-dependency",
    level="error",
    summary="An imported library is not declared.",
    description=(
        "The import works only while another dependency, or a leftover in the environment, "
        "happens to supply the library. Nothing holds its version either."
    ),
    help="add the distribution to the project's dependencies",
)

skipped = lacks_declarations


def check(audit: Audit) -> Iterator[Finding]:
    for assessment in first_in_each_file(audit, Standing.UNDECLARED):
        if assessment.scope.runtime_list:
            yield _finding(audit, assessment)


def _finding(audit: Audit, assessment: Assessment) -> Finding:
    dependencies, scope = audit.dependencies, assessment.scope
    library, name, place = assessment.library, distribution_of(assessment), list_to_extend(assessment)
    fix = f"add {name} to {place}"
    if not assessment.owners:
        return import_finding(audit, INFO, assessment, f"{library} is imported, but not declared", fix)
    subject = name if name == library else f"{library} ({name})"
    path = dependencies.pulled_in_by(name, scope.own)
    requirers = [other for other in dependencies.graph.requirers(name) if other != scope.own[-1].name]
    if path:
        origin = f"comes in through {', by way of '.join(path)}"
    elif assessment.record.found == "project":
        origin = "is another member of the workspace"
    elif requirers:
        origin = f"comes in through {', '.join(requirers[:3])}"
    else:
        origin = "is installed here, though nothing requires it"
    declared = (d for manifest in scope.own for d in manifest.declarations if (d.name,) == path[:1])
    chain = [declaration_step(declaration) for declaration in declared][:1]
    message = f"{subject} is not declared: it {origin}; add {name} to {place}"
    return import_finding(audit, INFO, assessment, message, fix, chain)
