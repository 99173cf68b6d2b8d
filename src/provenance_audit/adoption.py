"""The two ways to start on a codebase as it is: a starter policy, and a baseline."""

from dataclasses import replace
from pathlib import Path

from provenance_audit.errors import AuditError
from provenance_audit.output import visible, write_report
from provenance_audit.phrases import counted
from provenance_audit.pipeline import Tell, examine, refuse_faulty_types, warn_about
from provenance_audit.policy import (
    BASELINE_FILE,
    PROBES,
    Audit,
    Baseline,
    Run,
    Starter,
    entries_before,
    entries_to_write,
    find_fences,
    judge,
    load_baseline,
    make_plan,
    policy_for_every_library,
    policy_for_few_libraries,
    render_baseline,
)
from provenance_audit.project import POLICY_FILE, Project, Settings, find_environment
from provenance_audit.tracing import TraceOptions


def write_starter_policy(
    project: Project,
    settings: Settings,
    tracing: TraceOptions,
    warn: Tell,
    *,
    every_library: bool,
    fetch: bool,
) -> str:
    """Returns what to tell the user."""
    if settings.path:
        raise AuditError(f"{settings.path} holds a policy already, and init overwrites nothing")
    plan = make_plan(project, settings)
    probing = make_plan(project, replace(settings, rules=() if every_library else tuple(PROBES)))
    baseline = load_baseline(project.root, None)
    audit = examine(project, settings, probing.request._replace(third_party=every_library), tracing)
    judgement = judge(plan, audit, baseline)
    warn_about(plan, audit, judgement, tracing, warn)
    accepted = judgement.baselined
    findings = [found for found in judgement.findings if found.fingerprint not in accepted]
    if every_library:
        starter = Starter(policy_for_every_library(audit, findings))
    else:
        fences = find_fences(audit, judge(replace(probing, levels={}), audit, Baseline()).findings)
        starter = policy_for_few_libraries(fences, findings, fetch=fetch)
    path = project.root / POLICY_FILE
    write_report(path, starter.text)
    rules = counted(starter.text.count("\n[[rules]]"), "rule")
    lines = [f"Wrote {_shown(path)} with {rules}.", *(f"  {visible(remark)}" for remark in starter.remarks)]
    if errors := sum(finding.level == "error" for finding in findings):
        lines.append(f"  Its [ignore] table hides today's {counted(errors, 'error')}, so that it passes.")
        lines.append("  Delete the table to see them, and to mend them or put them in a baseline.")
    return "\n".join([*lines, "Read it, then run `provenance-audit`."])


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
    refuse_faulty_types(project, settings, tracing)
    audit = examine(project, settings, plan.request, tracing, advisories)
    judgement = judge(plan, audit, Baseline())
    warn_about(plan, audit, judgement, tracing, warn)
    path = path or project.root / BASELINE_FILE
    without_libraries = None
    if audit.dependencies.has_environment:
        blind = replace(project, environment=find_environment(project.root, no_env=True))
        without_libraries = _run(examine(blind, settings, plan.request, tracing, advisories))
    run = Run(audit, judgement.findings, judgement.ran, judgement.skipped)
    entries = entries_to_write(entries_before(path), run, without_libraries)
    write_report(path, render_baseline(entries))
    found = counted(len(judgement.findings), "finding")
    if others := len(entries) - len(judgement.findings):
        found += f", and {others:,} more that only another kind of run reports"
    return f"Wrote {_shown(path)} with {found}. Only new ones will be reported."


def _run(audit: Audit) -> Run:
    judgement = judge(make_plan(audit.project, audit.settings), audit, Baseline())
    return Run(audit, judgement.findings, judgement.ran, judgement.skipped)


def _shown(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
