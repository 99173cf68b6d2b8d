"""The audit command."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import click

from provenance_audit.cli.commands import COMMANDS
from provenance_audit.cli.console import STDOUT, Console
from provenance_audit.cli.help import CommandWithExamples
from provenance_audit.cli.shared_flags import (
    chosen_project,
    chosen_tracing,
    common_options,
    config_option,
    options_to_repeat,
    output_options,
    path,
)
from provenance_audit.errors import AuditError
from provenance_audit.next_step import next_step
from provenance_audit.pipeline import run_audit
from provenance_audit.policy import BASELINE_FILE, Audit, Needs
from provenance_audit.reports import FORMATS, circumstances, conclusion, render
from provenance_audit.result import AuditResult, NextStep
from provenance_audit.similar_names import nearest, suggest

_TEXT = "text"


class _Report(NamedTuple):
    format: str
    destination: Path


def _report(text: str) -> _Report:
    name, equals, file = text.partition("=")
    if not equals:
        raise click.BadParameter(f"expected FORMAT=FILE, as in sarif=audit.sarif, got `{text}`")
    if name not in FORMATS:
        raise click.BadParameter(f"unknown format `{name}`; {suggest(name, FORMATS)}")
    # A shell leaves `~` alone after the `=`.
    return _Report(name, path(os.path.expanduser(file)))


@click.command(cls=CommandWithExamples)
@click.argument("paths", nargs=-1, type=path, metavar="[PATH]...")
@output_options(FORMATS)
@click.option("--report", type=_report, multiple=True, metavar="F=FILE", help="One more report. Repeatable.")
@click.option(
    "--fail-on",
    multiple=True,
    metavar="X",
    help="error (default), warning, note, never, or rule ids. Comma-separated or repeated.",
)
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
    report: Sequence[_Report],
    fail_on: Sequence[str],
    baseline: Path | None,
    base: str | None,
    advisories: Path | None,
    **shared: Any,
) -> int:
    """Each PATH is a file or folder to report on. Default: the whole project."""
    _refuse_misplaced_command(paths)
    reports = [*report, _Report(format, output)]
    _refuse_overwrites(reports, [shared["config"], baseline, advisories])
    formats = [FORMATS[name] for name, _ in reports]
    needs = Needs(*(any(getattr(chosen, part) for chosen in formats) for part in Needs._fields))
    project, settings = chosen_project(shared, inform=None, paths=paths)  # the report names the environment
    only_new = bool(base or baseline) or os.path.lexists(project.root / BASELINE_FILE)

    def advise(audit: Audit, result: AuditResult) -> NextStep | None:
        step = next_step(audit, result, only_new=only_new)
        flags = {**shared, "advisories": advisories}
        return step and step._replace(options=options_to_repeat(flags, project.root, step.command))

    result = run_audit(
        project,
        settings,
        needs,
        chosen_tracing(shared, console),
        console.warning,
        paths=paths,
        fail_on=fail_on,
        baseline=baseline,
        base=base,
        advisories=advisories,
        advise=advise if any(chosen.advises for chosen in formats) else None,
    )
    for name, destination in dict.fromkeys(reports):
        if console.quiet and (name, destination) == (_TEXT, STDOUT):
            text = _only_findings(result, console)
        else:
            text = render(name, result, color=console.has_color(destination), verbose=console.verbose)
        console.deliver(text, destination, for_people=name in (_TEXT, "concise"))
    if (_TEXT, STDOUT) not in reports:
        console.inform("\n".join([*circumstances(result, verbose=console.verbose), conclusion(result)]))
    return int(result.failed)


def _only_findings(result: AuditResult, console: Console) -> str:
    if not result.findings:
        return ""
    brief = replace(result, libraries=(), next_step=None)
    return render(_TEXT, brief, color=console.has_color(STDOUT), verbose=console.verbose)


def _refuse_misplaced_command(paths: Sequence[Path]) -> None:
    if paths and not os.path.lexists(paths[0]) and (command := nearest(str(paths[0]), COMMANDS, cutoff=0.75)):
        raise AuditError(
            f"{paths[0]}: no such file or folder; for the command `{command}`, put that word first"
        )


def _refuse_overwrites(reports: list[_Report], inputs: list[Path | None]) -> None:
    read = {os.path.realpath(file) for file in inputs if file}
    written: dict[str, str] = {}
    for name, destination in reports:
        real = "stdout" if destination == STDOUT else os.path.realpath(destination)
        if written.setdefault(real, name) != name and real != os.devnull:
            raise AuditError(f"the {written[real]} and {name} reports would both go to {real}")
        if real in read or (real.endswith((".py", ".ipynb", ".toml")) and os.path.isfile(real)):
            raise AuditError(f"the {name} report would overwrite {destination}, which the audit reads")
