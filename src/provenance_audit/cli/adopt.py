"""The commands `init` and `baseline`."""

from typing import Any

import click

from provenance_audit.adoption import write_baseline, write_starter_policy
from provenance_audit.cli.console import Console
from provenance_audit.cli.help import CommandWithExamples
from provenance_audit.cli.options import common_options, config_option, path, pipeline_options


@click.command(cls=CommandWithExamples)
@common_options
@click.pass_obj
def init(console: Console, /, **shared: Any) -> int:
    console.inform(write_starter_policy(pipeline_options(console, **shared)))
    return 0


@click.command(cls=CommandWithExamples)
@click.option(
    "-o", "--baseline", "--output", type=path, metavar="FILE", help="Default: provenance-baseline.json."
)
@click.option("--advisories", type=path, metavar="FILE", help="pip-audit's JSON, to accept its findings too.")
@config_option
@common_options
@click.pass_obj
def baseline(console: Console, /, **shared: Any) -> int:
    console.inform(write_baseline(pipeline_options(console, **shared)))
    return 0
