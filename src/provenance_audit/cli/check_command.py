"""The audit command."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from provenance_audit.cli.commands import COMMANDS
from provenance_audit.cli.console import Console
from provenance_audit.cli.help import CommandWithExamples
from provenance_audit.cli.reporting import Report, deliver, needs_of, refuse_overwrites, report_options
from provenance_audit.cli.shared_flags import (
    chosen_project,
    chosen_tracing,
    common_options,
    config_option,
    options_to_repeat,
    path,
)
from provenance_audit.errors import AuditError
from provenance_audit.next_step import next_step
from provenance_audit.pipeline import run_audit
from provenance_audit.policy import BASELINE_FILE, Audit
from provenance_audit.reports import FORMATS
from provenance_audit.result import AuditResult, NextStep
from provenance_audit.similar_names import nearest


@click.command(cls=CommandWithExamples)
@click.argument("paths", nargs=-1, type=path, metavar="[PATH]...")
@report_options
@click.option(
    "--baseline", type=path, metavar="FILE", help="Accepted findings. Default: provenance-baseline.json."
)
@click.option("--base", metavar="REF", help="Report only what is new since this git ref.")
@click.option("--advisories", type=path, metavar="FILE", help="pip-audit's JSON, to join with the calls.")
@config_option
@common_options
@click.pass_obj
def check(
    console: Console,
    /,
    paths: Sequence[Path],
    format: str,
    output: Path,
    report: Sequence[Report],
    fail_on: Sequence[str],
    baseline: Path | None,
    base: str | None,
    advisories: Path | None,
    **shared: Any,
) -> int:
    """Each PATH is a file or folder to report on. Default: the whole project."""
    _refuse_misplaced_command(paths)
    reports = [*report, Report(format, output)]
    refuse_overwrites(reports, [shared["config"], baseline, advisories])
    project, settings = chosen_project(shared, inform=None, paths=paths)  # the report names the environment
    only_new = bool(base or baseline) or os.path.lexists(project.root / BASELINE_FILE)

    def advise(audit: Audit, result: AuditResult) -> NextStep | None:
        step = next_step(audit, result, only_new=only_new)
        flags = {**shared, "advisories": advisories}
        return step and step._replace(options=options_to_repeat(flags, project.root, step.command))

    result = run_audit(
        project,
        settings,
        needs_of(reports),
        chosen_tracing(shared, console),
        console.warning,
        paths=paths,
        fail_on=fail_on,
        baseline=baseline,
        base=base,
        advisories=advisories,
        advise=advise if any(FORMATS[name].advises for name, _ in reports) else None,
    )
    return deliver(result, reports, console)


def _refuse_misplaced_command(paths: Sequence[Path]) -> None:
    if paths and not os.path.lexists(paths[0]) and (command := nearest(str(paths[0]), COMMANDS, cutoff=0.75)):
        raise AuditError(
            f"{paths[0]}: no such file or folder; for the command `{command}`, put that word first"
        )
