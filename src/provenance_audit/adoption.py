"""The two ways to start on a codebase as it is: a starter policy, and a baseline."""

from pathlib import Path

from provenance_audit.errors import AuditError
from provenance_audit.phrases import counted
from provenance_audit.pipeline import Options, examine, open_project, warn_about
from provenance_audit.policy.baseline import (
    BASELINE_FILE,
    Baseline,
    entries_to_write,
    load_baseline,
    render_baseline,
)
from provenance_audit.policy.plan import make_plan
from provenance_audit.policy.starter import starter_policy
from provenance_audit.policy.verdict import judge
from provenance_audit.project.root import POLICY_FILE
from provenance_audit.reports.output import write_report


def write_starter_policy(options: Options) -> str:
    """Returns what to tell the user."""
    project, settings = open_project(options)
    if settings.path:
        raise AuditError(f"{settings.path} holds a policy already, and init overwrites nothing")
    plan = make_plan(project, settings)
    baseline = load_baseline(project.root, None)
    audit = examine(project, settings, plan.request._replace(third_party=True), options)
    verdict = judge(plan, audit, baseline)
    warn_about(plan, audit, verdict, options)
    accepted = baseline.fingerprints
    text = starter_policy(audit, (found for found in verdict.findings if found.fingerprint not in accepted))
    path = project.root / POLICY_FILE
    write_report(path, text)
    rules = counted(text.count("\n[[rules]]"), "rule")
    return f"Wrote {_shown(path)} with {rules}. Edit it, then run `provenance-audit`."


def write_baseline(options: Options) -> str:
    """Returns what to tell the user."""
    project, settings = open_project(options)
    plan = make_plan(project, settings)
    audit = examine(project, settings, plan.request, options)
    verdict = judge(plan, audit, Baseline())
    warn_about(plan, audit, verdict, options)
    path = options.baseline or project.root / BASELINE_FILE
    entries = entries_to_write(path, verdict.findings, verdict.skipped, audit)
    write_report(path, render_baseline(entries))
    return f"Wrote {_shown(path)} with {counted(len(entries), 'finding')}. Only new ones will be reported."


def _shown(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
