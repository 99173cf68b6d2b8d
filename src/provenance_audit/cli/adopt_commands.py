"""The commands `init` and `baseline`."""

from pathlib import Path
from typing import Any

import click

from provenance_audit.adoption import write_baseline, write_starter_policy
from provenance_audit.cli.console import Console
from provenance_audit.cli.help import CommandWithExamples
from provenance_audit.cli.shared_flags import (
    chosen_project,
    chosen_tracing,
    common_options,
    config_option,
    path,
)


@click.command(cls=CommandWithExamples)
@click.option("--all", "every_library", is_flag=True, help="A rule for every third-party library.")
@common_options
@click.pass_obj
def init(console: Console, /, every_library: bool, **shared: Any) -> int:
    project, settings = chosen_project(shared, console.inform)
    tracing = chosen_tracing(shared, console)
    console.inform(
        write_starter_policy(
            project,
            settings,
            tracing,
            console.warning,
            every_library=every_library,
            fetch=shared["fetch"] is True,
        )
    )
    return 0


@click.command(cls=CommandWithExamples)
@click.option(
    "-o", "--baseline", "--output", type=path, metavar="FILE", help="Default: provenance-baseline.json."
)
@click.option("--advisories", type=path, metavar="FILE", help="pip-audit's JSON, to accept its findings too.")
@config_option
@common_options
@click.pass_obj
def baseline(console: Console, /, baseline: Path | None, advisories: Path | None, **shared: Any) -> int:
    project, settings = chosen_project(shared, console.inform)
    tracing = chosen_tracing(shared, console)
    console.inform(
        write_baseline(project, settings, tracing, console.warning, path=baseline, advisories=advisories)
    )
    return 0
