"""Runs the stages in order, from the paths that the user named to the result of the audit."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from provenance_audit.dependencies import join
from provenance_audit.errors import AuditError
from provenance_audit.facts import Request
from provenance_audit.policy import (
    Audit,
    Judgement,
    Needs,
    Plan,
    Selection,
    assemble,
    base_commit,
    compare_with_base,
    judge,
    load_baseline,
    make_plan,
    warnings_about,
)
from provenance_audit.project import Project, Settings, discover, find_environment, find_root, load_settings
from provenance_audit.result import AuditResult
from provenance_audit.tracing import TraceOptions, trace_project

Tell = Callable[[str], None]  # gives the user a message


class OpenProject(NamedTuple):
    project: Project
    settings: Settings


def open_project(
    *,
    project: Path | None = None,
    paths: Sequence[Path] = (),
    config: Path | None = None,
    env: Path | None = None,
    no_env: bool = False,
    inform: Tell | None = None,
) -> OpenProject:
    if env and no_env:
        raise AuditError("give an environment or ask for none, not both")
    root = find_root(project or next(iter(paths), Path.cwd()))
    settings = load_settings(root, config)
    environment = find_environment(root, env, no_env)
    if inform and not (env or no_env):
        inform(f"Environment: {environment.description}")
    return OpenProject(discover(root, settings, environment, paths), settings)


def examine(
    project: Project,
    settings: Settings,
    request: Request,
    tracing: TraceOptions,
    advisories: Path | None = None,
) -> Audit:
    if advisories:
        request = request._replace(third_party=True)  # a flaw's finding lists the uses of its library
    facts = trace_project(project, request, tracing)
    files = {file.path: file for file in project.files}
    return Audit(project, settings, files, facts, join(project, settings.dev_groups, facts, advisories))


def warn_about(plan: Plan, audit: Audit, judgement: Judgement, tracing: TraceOptions, warn: Tell) -> None:
    for warning in (*audit.project.warnings, *warnings_about(plan, audit, judgement, tracing)):
        warn(warning)


def run_audit(
    project: Project,
    settings: Settings,
    needs: Needs,
    tracing: TraceOptions,
    warn: Tell,
    *,
    paths: Sequence[Path] = (),
    fail_on: Sequence[str] = (),
    baseline: Path | None = None,
    base: str | None = None,
    advisories: Path | None = None,
) -> AuditResult:
    # Whatever can be wrong with the input is found before the slow part.
    selection = Selection(project.root, paths)
    plan = make_plan(project, settings, fail_on)
    accepted = load_baseline(project.root, baseline)
    commit = None if base is None else base_commit(project.root, base)

    request = plan.request._replace(all_calls=needs.calls, symbols=needs.symbols)
    audit = examine(project, settings, request, tracing, advisories)
    judgement = judge(plan, audit, accepted)
    warn_about(plan, audit, judgement, tracing, warn)
    preexisting: set[str] = set()
    if commit and judgement.findings:
        findings, preexisting = compare_with_base(
            commit,
            audit,
            judgement.findings,
            examine=lambda old: examine(old, settings, plan.request, tracing, advisories),
            findings_of=lambda old: judge(plan, old, accepted).findings,
        )
        judgement = judgement._replace(findings=findings)
    return assemble(audit, judgement, plan.gate, selection, needs, accepted.fingerprints, preexisting)
