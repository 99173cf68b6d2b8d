"""The two ways to start on a codebase as it is: a starter policy, and a baseline."""

from pathlib import Path

from provenance_audit.errors import AuditError
from provenance_audit.output import write_report
from provenance_audit.phrases import counted
from provenance_audit.pipeline import Tell, examine, warn_about
from provenance_audit.policy import (
    BASELINE_FILE,
    Baseline,
    entries_to_write,
    judge,
    load_baseline,
    make_plan,
    render_baseline,
    starter_policy,
)
from provenance_audit.project import POLICY_FILE, Project, Settings
from provenance_audit.tracing import TraceOptions


def write_starter_policy(project: Project, settings: Settings, tracing: TraceOptions, warn: Tell) -> str:
    """Returns what to tell the user."""
    if settings.path:
        raise AuditError(f"{settings.path} holds a policy already, and init overwrites nothing")
    plan = make_plan(project, settings)
    baseline = load_baseline(project.root, None)
    audit = examine(project, settings, plan.request._replace(third_party=True), tracing)
    judgement = judge(plan, audit, baseline)
    warn_about(plan, audit, judgement, tracing, warn)
    accepted = baseline.fingerprints
    text = starter_policy(audit, (found for found in judgement.findings if found.fingerprint not in accepted))
    path = project.root / POLICY_FILE
    write_report(path, text)
    rules = counted(text.count("\n[[rules]]"), "rule")
    return f"Wrote {_shown(path)} with {rules}. Edit it, then run `provenance-audit`."


def write_baseline(
    project: Project,
    settings: Settings,
    tracing: TraceOptions,
    warn: Tell,
    *,
    path: Path | None,
    advisories: Path | None,
) -> str:
    """Returns what to tell the user."""
    plan = make_plan(project, settings)
    audit = examine(project, settings, plan.request, tracing, advisories)
    judgement = judge(plan, audit, Baseline())
    warn_about(plan, audit, judgement, tracing, warn)
    path = path or project.root / BASELINE_FILE
    entries = entries_to_write(path, judgement.findings, judgement.skipped, audit)
    write_report(path, render_baseline(entries))
    return f"Wrote {_shown(path)} with {counted(len(entries), 'finding')}. Only new ones will be reported."


def _shown(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
