"""unguarded-optional-dependency: the package cannot be imported without one of its extras."""

from collections import deque
from collections.abc import Iterator

from provenance_audit.dependencies import Kind, Standing
from provenance_audit.facts import Import
from provenance_audit.locations import Step
from provenance_audit.policy.checks.import_findings import (
    distribution_of,
    group_names,
    import_finding,
    lacks_declarations,
)
from provenance_audit.policy.joined_audit import Audit
from provenance_audit.project import SourceFile, folders_above, parent_of
from provenance_audit.result import Finding, RuleInfo
from provenance_audit.similar_names import normalise

INFO = RuleInfo(
    id="unguarded-optional-dependency",
    level="warning",
    summary="An optional dependency is imported whenever the package is.",
    description=(
        "The library is declared only in an extra, but importing the package imports it with no guard. "
        "Whoever installs the package without the extra cannot import it."
    ),
    help="guard the import with try/except ImportError, move it into a function, or require it",
)

skipped = lacks_declarations


def check(audit: Audit) -> Iterator[Finding]:
    assessments = {
        (assessment.file.path, assessment.record.statement, distribution_of(assessment)): assessment
        for assessment in reversed(audit.dependencies.assessments)
        if assessment.standing is Standing.EXTRA_ONLY
        and assessment.record.at_import_time
        and not assessment.is_optional
    }
    loaded = _loaded_with_packages(audit) if assessments else {}
    for (path, _, name), assessment in assessments.items():
        if path in loaded:
            package, chain = loaded[path]
            extras = group_names(d for d in assessment.declarations if d.group.kind is Kind.EXTRA)
            message = f"`import {package}` fails without {name}, declared only in the extra {extras}"
            yield import_finding(audit, INFO, assessment, message, INFO.help, chain)


def _always_runs(record: Import) -> bool:
    return record.at_import_time and not record.guard


def _loaded_with_packages(audit: Audit) -> dict[str, tuple[str, tuple[Step, ...]]]:
    """Each file that runs when a top-level package is imported: the package, and the way there."""
    loaded: dict[str, tuple[str, tuple[Step, ...]]] = {
        file.path: (file.module, ()) for file in _top_packages(audit)
    }
    pending = deque(loaded)
    while pending:
        path = pending.popleft()
        package, chain = loaded[path]
        for record in audit.facts[path].imports:
            if record.found != "project" or not record.file or not _always_runs(record):
                continue
            importer = audit.files[path]
            step = Step(path, record.span.line, record.module, f"{importer.module} imports {record.module}")
            for reached in (record.file, *(f"{folder}/__init__.py" for folder in folders_above(record.file))):
                if (
                    reached not in loaded
                    and reached in audit.files
                    and audit.files[reached].member == importer.member
                ):
                    loaded[reached] = package, (step, *chain)
                    pending.append(reached)
    return loaded


def _top_packages(audit: Audit) -> Iterator[SourceFile]:
    """A member's package of its own name, else all of them: a second may serve one extra alone."""
    by_member: dict[str, list[SourceFile]] = {}
    for file in audit.project.files:
        if file.is_shipped and (_is_outermost_package(audit, file) or _has_own_name(audit, file)):
            by_member.setdefault(file.member, []).append(file)
    for files in by_member.values():
        yield from [file for file in files if _has_own_name(audit, file)] or files


def _is_outermost_package(audit: Audit, file: SourceFile) -> bool:
    if not file.path.endswith("/__init__.py"):
        return False
    above = (folder for folder in folders_above(parent_of(file.path)) if len(folder) > len(file.import_root))
    return not any(f"{folder}/__init__.py" in audit.files for folder in above)


def _has_own_name(audit: Audit, file: SourceFile) -> bool:
    return normalise(file.module) == audit.dependencies.declarations.members[file.member].name
