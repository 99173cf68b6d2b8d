"""Runs the stages in order, from the paths that the user named to the result of the audit."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from provenance_audit.classify.facts import Request
from provenance_audit.dependencies.join import join
from provenance_audit.errors import AuditError
from provenance_audit.policy.audit import Audit
from provenance_audit.policy.baseline import Baseline, load_baseline
from provenance_audit.policy.doubts import doubts
from provenance_audit.policy.outcome import Needs, assemble
from provenance_audit.policy.plan import Plan, make_plan
from provenance_audit.policy.selection import Selection
from provenance_audit.policy.verdict import Verdict, judge
from provenance_audit.project.discovery import discover
from provenance_audit.project.environment import find_environment
from provenance_audit.project.model import Project
from provenance_audit.project.root import find_root
from provenance_audit.project.settings import Settings, load_settings
from provenance_audit.result import AuditResult, Finding
from provenance_audit.tracing.options import TraceOptions
from provenance_audit.tracing.run import trace_project


class Options(NamedTuple):
    """What the command line and the Python API both ask for."""

    tracing: TraceOptions
    warn: Callable[[str], None]
    inform: Callable[[str], None] | None = None
    paths: Sequence[Path] = ()
    project: Path | None = None
    config: Path | None = None
    env: Path | None = None
    no_env: bool = False
    baseline: Path | None = None
    base: str | None = None
    advisories: Path | None = None
    fail_on: Sequence[str] = ()


def open_project(options: Options) -> tuple[Project, Settings]:
    if options.env and options.no_env:
        raise AuditError("give an environment or ask for none, not both")
    root = find_root(options.project or next(iter(options.paths), Path.cwd()))
    settings = load_settings(root, options.config)
    environment = find_environment(root, options.env, options.no_env)
    if options.inform and not (options.env or options.no_env):
        options.inform(f"Environment: {environment.description}")
    return discover(root, settings, environment, options.paths), settings


def examine(project: Project, settings: Settings, request: Request, options: Options) -> Audit:
    if options.advisories:
        request = request._replace(third_party=True)  # a flaw's finding lists the uses of its library
    facts = trace_project(project, request, options.tracing)
    files = {file.path: file for file in project.files}
    return Audit(project, settings, files, facts, join(project, settings, facts, options.advisories))


def warn_about(plan: Plan, audit: Audit, verdict: Verdict, options: Options) -> None:
    for warning in (*audit.project.warnings, *doubts(plan, audit, verdict, options.tracing)):
        options.warn(warning)


def run_audit(options: Options, needs: Needs) -> AuditResult:
    return audit_project(*open_project(options), options, needs)


def audit_project(project: Project, settings: Settings, options: Options, needs: Needs) -> AuditResult:
    # Whatever can be wrong with the input is found before the slow part.
    selection = Selection(project.root, options.paths)
    plan = make_plan(project, settings, options.fail_on)
    baseline = load_baseline(project.root, options.baseline)
    commit = None
    if options.base is not None:
        from provenance_audit.policy.old_tree import resolve_ref

        commit = resolve_ref(project.root, options.base)

    request = plan.request._replace(all_calls=needs.calls, symbols=needs.symbols)
    audit = examine(project, settings, request, options)
    verdict = judge(plan, audit, baseline)
    warn_about(plan, audit, verdict, options)
    preexisting: set[str] = set()
    if commit and verdict.findings:
        findings, preexisting = _compare(commit, plan, audit, verdict, baseline, options)
        verdict = verdict._replace(findings=findings)
    return assemble(audit, verdict, plan.gate, selection, needs, baseline.fingerprints, preexisting)


def _compare(
    commit: str, plan: Plan, audit: Audit, verdict: Verdict, baseline: Baseline, options: Options
) -> tuple[list[Finding], set[str]]:
    """Today's findings, and the fingerprints of those that the commit had.

    Both trees answer to today's policy, so that a pull request can add a rule that old code breaks.
    """
    from provenance_audit.policy.comparison import old_fingerprints, old_ones_first, sightings
    from provenance_audit.policy.old_tree import project_at, renames

    with project_at(commit, audit.project, audit.settings) as old_project:
        if old_project is None:
            return verdict.findings, set()
        old_audit = examine(old_project, audit.settings, plan.request, options)
        old_findings = judge(plan, old_audit, baseline).findings
        old = sightings(old_findings, old_audit, renames(audit.project.root, commit))
    return old_ones_first(verdict.findings, audit, old), old_fingerprints(old)
