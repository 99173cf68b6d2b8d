"""The audit command."""

import argparse
import os
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from provenance_audit.cli.commands import COMMANDS
from provenance_audit.cli.console import STDOUT, Console
from provenance_audit.cli.parser import Handler, Parser, one_of, path, pipeline_options
from provenance_audit.errors import AuditError
from provenance_audit.pipeline import run_audit
from provenance_audit.policy.outcome import Needs
from provenance_audit.project.spelling import nearest
from provenance_audit.reports import wording
from provenance_audit.reports.formats import FORMATS, render
from provenance_audit.result import AuditResult

_TEXT = "text"


class _Report(NamedTuple):
    format: str
    destination: Path


def add_check(parser: Parser) -> Handler:
    parser.usage = "%(prog)s [COMMAND] [PATH ...] [OPTIONS]"
    parser.add_argument(
        "paths", nargs="*", type=path, metavar="PATH", help="what to report on (default: all)"
    )
    add = parser.add_output_options(FORMATS).add_argument
    add(
        "--report",
        type=_report,
        action="append",
        default=[],
        metavar="F=FILE",
        help="one more report; repeatable",
    )
    add = parser.add_argument_group("the gate").add_argument
    add(
        "--fail-on",
        action="append",
        default=[],
        metavar="X",
        help="error (default), warning, note, never, or rule ids; comma-separated or repeated",
    )
    add("--baseline", type=path, metavar="FILE", help="accepted findings (default: provenance-baseline.json)")
    add("--base", metavar="REF", help="report only what is new since this git ref")
    add("--advisories", type=path, metavar="FILE", help="pip-audit's JSON output, to join with the calls")
    parser.add_common_options()
    return _check


def _check(arguments: argparse.Namespace, console: Console) -> int:
    _refuse_misplaced_command(arguments.paths)
    reports = [*arguments.report, _Report(arguments.format, arguments.output)]
    _refuse_overwrites(reports, [arguments.config, arguments.baseline, arguments.advisories])
    formats = [FORMATS[report.format] for report in reports]
    needs = Needs(*(any(getattr(chosen, part) for chosen in formats) for part in Needs._fields))
    # The report names the environment.
    result = run_audit(pipeline_options(arguments, console)._replace(inform=None), needs)
    for name, destination in dict.fromkeys(reports):
        if console.quiet and (name, destination) == (_TEXT, STDOUT):
            text = _only_findings(result, console)
        else:
            text = render(name, result, color=console.has_color(destination))
        console.deliver(text, destination, for_people=name == _TEXT)
    if (_TEXT, STDOUT) not in reports:
        console.inform("\n".join([*wording.circumstances(result), wording.conclusion(result)]))
    return int(result.failed)


def _only_findings(result: AuditResult, console: Console) -> str:
    brief = replace(result, libraries=())
    return render(_TEXT, brief, color=console.has_color(STDOUT)) if result.findings else ""


def _report(text: str) -> _Report:
    name, equals, file = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"expected FORMAT=FILE, as in sarif=audit.sarif, got `{text}`")
    # A shell leaves `~` alone after the `=`.
    return _Report(one_of(FORMATS)(name), path(os.path.expanduser(file)))


def _refuse_misplaced_command(paths: list[Path]) -> None:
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
