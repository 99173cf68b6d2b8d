"""Reads the command line, and the options that every command has."""

import argparse
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any, NoReturn

from provenance_audit.cli.commands import COMMANDS, DEFAULT_COMMAND
from provenance_audit.cli.console import STDOUT, Console
from provenance_audit.errors import AuditError
from provenance_audit.pipeline import Options
from provenance_audit.project.root import TOOL_NAME
from provenance_audit.project.spelling import did_you_mean, nearest, suggest
from provenance_audit.tracing.options import TraceOptions
from provenance_audit.version import __version__

Handler = Callable[[argparse.Namespace, Console], int]

_EXIT_STATUS = "exit status:\n  0  passed\n  1  a finding matches --fail-on\n  2  the audit could not run"


class Finished(Exception):
    """`--help` or `--version` has printed all that was asked for."""


class Parser(argparse.ArgumentParser):
    def __init__(self, command: str, console: Console) -> None:
        super().__init__(
            prog=TOOL_NAME if command == DEFAULT_COMMAND else f"{TOOL_NAME} {command}",
            description=COMMANDS[command].summary,
            epilog=_epilog(command),
            formatter_class=argparse.RawDescriptionHelpFormatter,
            # An abbreviation that works today would break when an option is added.
            allow_abbrev=False,
        )
        self._console = console

    def read(self, arguments: list[str]) -> argparse.Namespace:
        # The intermixed parser loses `--`, after which a file name may start with a dash.
        parse = self.parse_known_args if "--" in arguments else self.parse_known_intermixed_args
        options, unknown = parse(arguments)
        if unknown:
            word = unknown[0].partition("=")[0]
            if not word.startswith("-"):
                self.error(f"unexpected argument `{unknown[0]}`")
            near = nearest(word, self._option_string_actions, cutoff=0.75)
            self.error(f"unknown option `{word}`{did_you_mean(near)}")
        return options

    def add_output_options(self, formats: Collection[str]) -> argparse._ArgumentGroup:
        group = self.add_argument_group("output")
        listing = f"{', '.join(formats)} (default: text)"
        group.add_argument("-f", "--format", type=one_of(formats), default="text", metavar="F", help=listing)
        group.add_argument(
            "-o", "--output", type=path, default=STDOUT, metavar="FILE", help="default: stdout"
        )
        return group

    def add_common_options(self, *, config: bool = True) -> None:
        add = self.add_argument_group("project and environment").add_argument
        add("--project", type=path, metavar="DIR", help="where to start looking for the project root")
        if config:
            add("--config", type=path, metavar="FILE", help="the policy file")
        add(
            "--env",
            type=path,
            metavar="PATH",
            help="a venv, conda prefix, interpreter or site-packages folder",
        )
        add("--no-env", action="store_true", help="read no installed library")
        add = self.add_argument_group("running").add_argument
        add(
            "-j",
            "--jobs",
            type=at_least(1),
            metavar="N",
            help="worker processes (default: one for each core)",
        )
        add("--cache-dir", type=path, metavar="DIR", help="where to keep the cache")
        add("--no-cache", action="store_true", help="neither read nor write the cache")
        add("-q", "--quiet", action="store_true", help="no progress or summary; only findings and warnings")
        add("--version", action="version", version=f"{TOOL_NAME} {__version__}")

    def error(self, message: str) -> NoReturn:
        raise AuditError(f"{message.removeprefix('argument ')}\nsee `{self.prog} --help`")

    def exit(self, status: int = 0, message: str | None = None) -> NoReturn:
        raise Finished

    def _print_message(self, message: str, file: object = None) -> None:
        self._console.write(message)


def pipeline_options(arguments: argparse.Namespace, console: Console) -> Options:
    """Each field of `Options` comes from the argument of its name, if the command has one."""
    given: dict[str, Any] = {
        name: value for name, value in vars(arguments).items() if name in Options._fields
    }
    tracing = TraceOptions(arguments.jobs, arguments.cache_dir, not arguments.no_cache, console.progress)
    return Options(tracing, console.warning, console.inform, **given)


def path(text: str) -> Path:
    # A variable that a CI script forgot to set must not come to mean the current folder.
    if not text or "\0" in text:
        raise argparse.ArgumentTypeError(f"{text!r} is not a path")
    return Path(text)


def at_least(minimum: int) -> Callable[[str], int]:
    def read(text: str) -> int:
        if not text.isdecimal() or int(text) < minimum:
            raise argparse.ArgumentTypeError(f"expected a whole number of at least {minimum}, got `{text}`")
        return int(text)

    return read


def one_of(valid: Collection[str]) -> Callable[[str], str]:
    def read(text: str) -> str:
        if text not in valid:
            raise argparse.ArgumentTypeError(f"unknown value `{text}`; {suggest(text, valid)}")
        return text

    return read


def _epilog(command: str) -> str:
    examples = {f"{TOOL_NAME} {line}": text for line, text in COMMANDS[command].examples.items()}
    sections = [
        "examples:\n" + "\n".join(f"  # {text}\n  {line.rstrip()}" for line, text in examples.items())
    ]
    if command == DEFAULT_COMMAND:
        listing = (f"  {name:<12}{other.summary}" for name, other in COMMANDS.items())
        sections = ["commands (each has its own --help):\n" + "\n".join(listing), *sections, _EXIT_STATUS]
    return "\n\n".join(sections)
