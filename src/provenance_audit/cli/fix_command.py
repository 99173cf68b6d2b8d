"""The command `fix`."""

import re
from collections.abc import Collection, Iterator
from typing import Any

import click

from provenance_audit.cli.console import Console
from provenance_audit.cli.help import CommandWithExamples
from provenance_audit.cli.shared_flags import chosen_project, chosen_tracing, common_options, config_option
from provenance_audit.errors import AuditError
from provenance_audit.fixing import FixPlan, plan_fix
from provenance_audit.output import visible, without_workflow_commands, write_together
from provenance_audit.phrases import counted
from provenance_audit.pipeline import examine
from provenance_audit.policy import Audit, judge, load_baseline, make_plan


@click.command(cls=CommandWithExamples)
@click.option("--dry-run", is_flag=True, help="Print the diff, and write nothing.")
@config_option
@common_options
@click.pass_obj
def fix(console: Console, /, dry_run: bool, **shared: Any) -> int:
    project, settings = chosen_project(shared, console.inform)
    checks, baseline = make_plan(project, settings), load_baseline(project.root, None)
    audit = examine(project, settings, checks.request, chosen_tracing(shared, console))
    _refuse_unreadable_lists(audit)
    judgement = judge(checks, audit, baseline)
    plan = plan_fix(audit, judgement.findings)
    if dry_run:
        console.write(_printable("".join(file.diff() for file in plan.files)), "utf-8")
    else:
        write_together({file.location: file.data for file in plan.files})
    if why := judgement.skipped.get("undeclared-dependency"):
        console.warning(f"{why}; start one in pyproject.toml or requirements.txt")
    for message, place in plan.left.items():
        console.warning(f"{place}: {message}")
    console.inform("\n".join(_summary(plan, judgement.baselined, dry_run)))
    return 0


def _refuse_unreadable_lists(audit: Audit) -> None:
    """What such a file declares is not known, so neither is what it lacks."""
    manifest = audit.dependencies.declarations.members[""]
    unread = {gap.span for gap in manifest.gaps}
    for span, message in manifest.problems:
        if span in unread:
            raise AuditError(f"{span.path}:{span.line}: {message}")


def _summary(plan: FixPlan, baselined: Collection[str], dry_run: bool) -> Iterator[str]:
    if not plan.additions:
        yield "Nothing was declared." if plan.left else "Nothing to declare."
        return
    by_target: dict[str, list[str]] = {}
    for written, target in plan.additions:
        place = f"{target.path} ({'.'.join(map(str, target.keys))})" if target.keys else target.path
        by_target.setdefault(place, []).append(written)
    for place, requirements in by_target.items():
        yield f"{'Would add' if dry_run else 'Added'} to {place}: {', '.join(requirements)}"
    if dry_run:
        return
    for command in plan.lock_commands:
        yield f"Update the lock file: {command}"
    if not plan.lock_commands:
        yield "No lock file was found to update. Install the project's dependencies as usual."
    if stale := sum(finding.fingerprint in baselined for finding in plan.mended):
        yield f"This mends {counted(stale, 'finding')} of the baseline. Drop them: provenance-audit baseline"


def _printable(diff: str) -> str:
    """Tabs and line ends stay, so that the diff applies."""
    return without_workflow_commands(re.sub(r"(?:[^\t\r\n]|\r(?!\n))+", lambda run: visible(run[0]), diff))
