"""What `--help` and `--version` print."""

import inspect
from collections.abc import Callable
from typing import Any

import click

from provenance_audit.cli.commands import COMMANDS, DEFAULT_COMMAND
from provenance_audit.version import TOOL_NAME, __version__

_EXIT_STATUS = {"0": "Passed.", "1": "A finding matches --fail-on.", "2": "The audit could not run."}


class CommandWithExamples(click.Command):
    """Its summary and examples come from `COMMANDS`, and its docstring describes the arguments."""

    def __init__(self, name: str, **settings: Any) -> None:
        super().__init__(name, add_help_option=False, **settings)
        self.help = f"{COMMANDS[name].summary}\n\n{inspect.cleandoc(self.help or '')}".rstrip()
        self._examples = COMMANDS[name].examples
        self.params += [
            _printing(["--version"], lambda _: f"{TOOL_NAME} {__version__}", "Show the version."),
            _printing(["-h", "--help"], click.Context.get_help, "Show this message."),
        ]
        if name == DEFAULT_COMMAND:
            self.options_metavar = "[COMMAND] [OPTIONS]"

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Examples"):
            indent = " " * formatter.current_indent
            for arguments, purpose in self._examples.items():
                # Not wrapped, so that it can be copied.
                formatter.write(f"{indent}# {purpose}\n{indent}{TOOL_NAME} {arguments}".rstrip() + "\n")
        if self.name == DEFAULT_COMMAND:
            with formatter.section("Commands (each has its own --help)"):
                formatter.write_dl([(name, command.summary) for name, command in COMMANDS.items()])
            with formatter.section("Exit status"):
                formatter.write_dl(list(_EXIT_STATUS.items()))


def _printing(names: list[str], text: Callable[[click.Context], str], description: str) -> click.Option:
    """Click's own two options would bypass the console, which copes with a closed pipe."""

    def show(context: click.Context, parameter: click.Parameter, given: bool) -> None:
        if given:
            context.obj.write(f"{text(context)}\n")
            context.exit()

    return click.Option(
        names, is_flag=True, is_eager=True, expose_value=False, callback=show, help=description
    )
