"""Decides which command a command line means."""

import os
from importlib import import_module
from typing import NamedTuple

import click

from provenance_audit.cli.commands import COMMANDS, DEFAULT_COMMAND, ONCE_PATHS
from provenance_audit.errors import AuditError
from provenance_audit.similar_names import suggest
from provenance_audit.version import TOOL_NAME

_COMMAND_FLAG = "--command"


class Chosen(NamedTuple):
    name: str
    arguments: list[str]
    hint: str = ""


def load_command(name: str) -> click.Command:
    command: click.Command = getattr(import_module(f"{__package__}.{COMMANDS[name].module}"), name)
    return command


def choose_command(arguments: list[str]) -> Chosen:
    first, *rest = arguments or [""]
    if first.startswith(f"{_COMMAND_FLAG}="):
        return _named(first.partition("=")[2], rest)
    if first == _COMMAND_FLAG:
        return _named("".join(rest[:1]), rest[1:])
    if first not in COMMANDS:
        return Chosen(DEFAULT_COMMAND, arguments)
    if first in ONCE_PATHS and os.path.lexists(first) and _is_an_audit(arguments):
        hint = (
            f"`{first}` is a path here, so this run audits it. For the command, run "
            f"`{TOOL_NAME} {_COMMAND_FLAG} {first}`. To audit without this hint, write `./{first}`."
        )
        return Chosen(DEFAULT_COMMAND, arguments, hint)
    return Chosen(first, rest)


def _named(name: str, arguments: list[str]) -> Chosen:
    if name not in COMMANDS:
        raise AuditError(f"{_COMMAND_FLAG} needs the name of a command; {suggest(name, COMMANDS)}")
    return Chosen(name, arguments)


def _is_an_audit(arguments: list[str]) -> bool:
    """The audit knows each of its options, and each of its paths is there."""
    audit = load_command(DEFAULT_COMMAND)
    try:
        given, _, _ = audit.make_parser(click.Context(audit)).parse_args(list(arguments))
    except click.UsageError:
        return False
    return given.get("help") is not True and all(map(os.path.lexists, given["paths"]))
