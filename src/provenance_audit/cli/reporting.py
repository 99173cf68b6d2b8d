"""The options and the output of the commands that report findings."""

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import click

from provenance_audit.cli.console import STDOUT, Console
from provenance_audit.cli.shared_flags import (
    output_options,
    path,
)
from provenance_audit.errors import AuditError
from provenance_audit.policy import Needs
from provenance_audit.reports import FORMATS, circumstances, conclusion, listings_for, render, stream
from provenance_audit.result import AuditResult
from provenance_audit.similar_names import suggest

_TEXT = "text"


class Report(NamedTuple):
    format: str
    destination: Path


def _report(text: str) -> Report:
    name, equals, file = text.partition("=")
    if not equals:
        raise click.BadParameter(f"expected FORMAT=FILE, as in sarif=audit.sarif, got `{text}`")
    if name not in FORMATS:
        raise click.BadParameter(f"unknown format `{name}`; {suggest(name, FORMATS)}")
    # A shell leaves `~` alone after the `=`.
    return Report(name, path(os.path.expanduser(file)))


_OPTIONS = (
    output_options(FORMATS),
    click.option(
        "--report", type=_report, multiple=True, metavar="F=FILE", help="One more report. Repeatable."
    ),
    click.option(
        "--fail-on",
        multiple=True,
        metavar="X",
        help="error (default), warning, note, never, or rule ids. Comma-separated or repeated.",
    ),
)


def report_options(function: Callable[..., int]) -> Callable[..., int]:
    for option in reversed(_OPTIONS):
        function = option(function)
    return function


def needs_of(reports: Sequence[Report]) -> Needs:
    names = [name for name, _ in reports]
    return Needs(listings=listings_for(names), library_calls=any(FORMATS[name].calls for name in names))


def deliver(result: AuditResult, reports: Sequence[Report], console: Console) -> int:
    """Returns the exit status."""
    for name, destination in dict.fromkeys(reports):
        if FORMATS[name].lists:
            console.deliver_stream(stream(name, result), destination)
            continue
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


def refuse_overwrites(reports: list[Report], inputs: list[Path | None]) -> None:
    read = {os.path.realpath(file) for file in inputs if file}
    written: dict[str, str] = {}
    for name, destination in reports:
        real = "stdout" if destination == STDOUT else os.path.realpath(destination)
        if written.setdefault(real, name) != name and real != os.devnull:
            raise AuditError(f"the {written[real]} and {name} reports would both go to {real}")
        if real in read or (real.endswith((".py", ".ipynb", ".toml")) and os.path.isfile(real)):
            raise AuditError(f"the {name} report would overwrite {destination}, which the audit reads")
