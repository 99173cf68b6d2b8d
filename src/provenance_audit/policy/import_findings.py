"""What the checks of imports against declarations share."""

from collections.abc import Iterable, Iterator

from provenance_audit.dependencies.guessing import usual_distribution
from provenance_audit.dependencies.manifest import Declaration, Kind
from provenance_audit.dependencies.verdicts import Standing, Verdict
from provenance_audit.locations import Step
from provenance_audit.phrases import with_version
from provenance_audit.policy.audit import Audit
from provenance_audit.result import Finding, RuleInfo


def lacks_declarations(audit: Audit) -> str | None:
    if any(manifest.runtime_list for manifest in audit.dependencies.manifests):
        return None
    return "no list of the project's dependencies was found"


def lacks_environment(audit: Audit) -> str | None:
    return None if audit.dependencies.has_environment else "there is no environment"


def first_in_each_file(audit: Audit, standing: Standing) -> Iterator[Verdict]:
    """Of each library with this standing, the first import that is not optional."""
    seen = set()
    for verdict in audit.dependencies.verdicts:
        if verdict.standing is standing and not verdict.is_optional:
            key = verdict.file.path, verdict.owners or library_of(verdict)
            if key not in seen:
                seen.add(key)
                yield verdict


def library_of(verdict: Verdict) -> str:
    record = verdict.record
    return record.module.partition(".")[0] if record.found == "project" else record.library


def distribution_of(verdict: Verdict) -> str:
    """The name to declare, or a description of it."""
    if verdict.owners:
        return verdict.owners[0]
    return (
        usual_distribution(verdict.record.module) or f"the distribution that provides {library_of(verdict)}"
    )


def group_names(declarations: Iterable[Declaration]) -> str:
    return ", ".join(
        f"`{name}`" for name in dict.fromkeys(declaration.group.name for declaration in declarations)
    )


def declaration_step(declaration: Declaration) -> Step:
    name, kind = declaration.group
    where = {Kind.RUNTIME: "for run time", Kind.EXTRA: f"in the extra `{name}`"}.get(kind, f"in `{name}`")
    note = f"{declaration.name} is declared {where}"
    return Step(declaration.span.path, declaration.span.line, declaration.name, note)


def import_finding(
    audit: Audit, info: RuleInfo, verdict: Verdict, message: str, fix: str, chain: Iterable[Step] = ()
) -> Finding:
    record = verdict.record
    installed = audit.dependencies.installed.get(verdict.owners[0]) if verdict.owners else None
    return Finding(
        rule=info.id,
        message=f"{message} ({verdict.doubt})" if verdict.doubt else message,
        subject=library_of(verdict),
        span=record.span,
        level="note" if verdict.doubt else "error",
        label=f"from {with_version(installed.name, installed.version)}" if installed else "",
        help=fix,
        chain=(*chain, *dict.fromkeys(map(declaration_step, verdict.declarations))),
        library=library_of(verdict),
        statement=record.statement,
    )


def list_to_extend(verdict: Verdict) -> str:
    scope = verdict.scope
    if verdict.file.is_shipped or verdict.file.path in scope.own[0].files - {"setup.py"}:
        return scope.runtime_list or "the project's dependencies"
    return "[build-system] requires" if verdict.file.module == "setup" else "a development group"
