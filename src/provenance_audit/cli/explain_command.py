"""The command `explain`."""

from pathlib import Path
from typing import Any

import click

from provenance_audit.cli.console import Console
from provenance_audit.cli.help import CommandWithExamples
from provenance_audit.cli.inquiring import chosen_inquiry
from provenance_audit.cli.shared_flags import common_options, config_option, output_options
from provenance_audit.queries import (
    explain_library,
    explain_position,
    explain_rule,
    explain_symbol,
    explain_text,
)
from provenance_audit.reports import render

_SUBJECTS = {
    "position": (explain_position, explain_text.of_position),
    "library": (explain_library, explain_text.of_library),
    "symbol": (explain_symbol, explain_text.of_symbol),
    "rule": (explain_rule, explain_text.of_rule),
}


@click.command(cls=CommandWithExamples)
@click.argument("position", required=False, metavar="[FILE:LINE[:COL]]")
@click.option("--library", metavar="NAME", help="An import name or a distribution.")
@click.option("--symbol", metavar="NAME", help="A variable, parameter or import of the project, or a callee.")
@click.option("--rule", metavar="ID", help="A rule of the policy, or a built-in check.")
@output_options(("text", "json"))
@config_option
@common_options
@click.pass_obj
def explain(console: Console, /, format: str, output: Path, **shared: Any) -> int:
    """A position stands for the calls on that line, or for the one at that column."""
    given = [(subject, name) for subject in _SUBJECTS if (name := shared.pop(subject)) is not None]
    if len(given) != 1:
        raise click.UsageError("give one of FILE:LINE, --library, --symbol and --rule")
    subject, name = given[0]
    gather, as_text = _SUBJECTS[subject]
    explanation = gather(chosen_inquiry(shared, console), name)
    answer = as_text(explanation) if format == "text" else render("json", explanation.result)
    console.deliver(answer, output, for_people=format == "text")
    return 0
