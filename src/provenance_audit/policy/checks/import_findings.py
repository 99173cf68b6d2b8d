"""What the checks of imports against declarations share."""

from collections.abc import Iterable, Iterator

from provenance_audit.dependencies import Assessment, Declaration, Kind, Standing
from provenance_audit.locations import Step
from provenance_audit.phrases import with_version
from provenance_audit.policy.joined_audit import Audit
from provenance_audit.result import Finding, RuleInfo


def lacks_declarations(audit: Audit) -> str | None:
    if any(manifest.runtime_list for manifest in audit.dependencies.manifests):
        return None
    return "no list of the project's dependencies was found"


def lacks_environment(audit: Audit) -> str | None:
    return None if audit.dependencies.has_environment else "there is no environment"


def first_in_each_file(audit: Audit, standing: Standing) -> Iterator[Assessment]:
    """Of each library with this standing, the first import that is not optional."""
    seen = set()
    for assessment in audit.dependencies.assessments:
        if assessment.standing is standing and not assessment.is_optional:
            key = assessment.file.path, assessment.owners or assessment.library
            if key not in seen:
                seen.add(key)
                yield assessment


def distribution_of(assessment: Assessment) -> str:
    """The name to declare, or a description of it."""
    return assessment.distribution or f"the distribution that provides {assessment.library}"


def group_names(declarations: Iterable[Declaration]) -> str:
    return ", ".join(
        f"`{name}`" for name in dict.fromkeys(declaration.group.name for declaration in declarations)
    )


def declaration_step(declaration: Declaration) -> Step:
    name, kind = declaration.group
    where = {Kind.RUNTIME: "for run time", Kind.EXTRA: f"in the extra `{name}`"}.get(kind, f"in `{name}`")
    extras = ",".join(sorted(declaration.requirement.extras))
    note = f"{declaration.name}{f'[{extras}]' if extras else ''} is declared {where}"
    return Step(declaration.span.path, declaration.span.line, declaration.name, note)


def import_finding(
    audit: Audit, info: RuleInfo, assessment: Assessment, message: str, fix: str, chain: Iterable[Step] = ()
) -> Finding:
    record = assessment.record
    installed = audit.dependencies.installed.get(assessment.owners[0]) if assessment.owners else None
    return Finding(
        rule=info.id,
        message=f"{message} ({assessment.doubt})" if assessment.doubt else message,
        subject=assessment.library,
        span=record.span,
        level="note" if assessment.doubt else "error",
        label=f"from {with_version(installed.name, installed.version)}" if installed else "",
        help=fix,
        chain=(*chain, *dict.fromkeys(map(declaration_step, assessment.declarations))),
        library=assessment.library,
        statement=record.statement,
    )


def list_to_extend(assessment: Assessment) -> str:
    scope = assessment.scope
    if assessment.file.is_shipped or assessment.file.path in scope.own[0].files - {"setup.py"}:
        return scope.runtime_list or "the project's dependencies"
    return "[build-system] requires" if assessment.is_for_build else "a development group"
