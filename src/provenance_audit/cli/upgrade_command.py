"""The command that says what other versions of libraries would break."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from provenance_audit.cli.console import Console
from provenance_audit.cli.help import CommandWithExamples
from provenance_audit.cli.reporting import Report, deliver, needs_of, refuse_overwrites, report_options
from provenance_audit.cli.shared_flags import chosen_project, chosen_tracing, common_options, config_option
from provenance_audit.upgrading import read_targets, run_upgrade


@click.command(cls=CommandWithExamples)
@click.argument("targets", nargs=-1, metavar="NAME[==VERSION]...")
@report_options
@config_option
@common_options
@click.pass_obj
def upgrade(
    console: Console,
    /,
    targets: Sequence[str],
    format: str,
    output: Path,
    report: Sequence[Report],
    fail_on: Sequence[str],
    **shared: Any,
) -> int:
    """Each NAME is a distribution that the project uses. Default version: the newest."""
    wanted = read_targets(targets)
    reports = [*report, Report(format, output)]
    refuse_overwrites(reports, [shared["config"]])
    project, settings = chosen_project(shared, inform=None)  # the report names the environment
    result = run_upgrade(
        project,
        settings,
        wanted,
        needs_of(reports),
        chosen_tracing(shared, console),
        console.warning,
        fail_on=fail_on,
        may_fetch_today=shared["fetch"] is not False,
    )
    return deliver(result, reports, console)
