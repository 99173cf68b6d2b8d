"""The options that several commands have, and the types of their values."""

import os
import shlex
from collections.abc import Callable, Collection, Mapping, Sequence
from pathlib import Path
from subprocess import list2cmdline
from typing import Any, TypeVar

import click

from provenance_audit.cli.console import STDOUT, Console
from provenance_audit.pipeline import OpenProject, Tell, open_project
from provenance_audit.tracing import TraceOptions

_Function = TypeVar("_Function", bound=Callable[..., int])


def path(text: str) -> Path:
    # A variable that a CI script forgot to set must not come to mean the current folder.
    if not text or "\0" in text:
        raise click.BadParameter(f"{text!r} is not a path")
    return Path(text)


def _together(*options: Callable[[_Function], _Function]) -> Callable[[_Function], _Function]:
    def add(function: _Function) -> _Function:
        for option in reversed(options):
            function = option(function)
        return function

    return add


def output_options(formats: Collection[str]) -> Callable[[_Function], _Function]:
    listing = f"{', '.join(formats)}. Default: text."
    return _together(
        click.option(
            "-f", "--format", type=click.Choice([*formats]), default="text", metavar="F", help=listing
        ),
        click.option(
            "-o", "--output", type=path, default=str(STDOUT), metavar="FILE", help="Default: stdout."
        ),
    )


def _set_on_console(context: click.Context, parameter: click.Parameter, given: bool) -> None:
    setattr(context.obj, str(parameter.name), given)


config_option = click.option("--config", type=path, metavar="FILE", help="The policy file.")

common_options = _together(
    click.option("--project", type=path, metavar="DIR", help="Where to start looking for the project root."),
    click.option(
        "--env", type=path, metavar="PATH", help="A venv, conda prefix, interpreter or site-packages folder."
    ),
    click.option("--no-env", is_flag=True, help="Read no installed library."),
    click.option(
        "--fetch/--no-fetch",
        default=None,
        help="Read the pinned libraries from the package index, not from an environment.",
    ),
    click.option("--fetch-if-no-env", is_flag=True, hidden=True),  # the Action's `fetch: auto`
    click.option(
        "-j", "--jobs", type=click.IntRange(min=1), metavar="N", help="Worker processes. Default: one a core."
    ),
    click.option("--cache-dir", type=path, metavar="DIR", help="Where to keep the cache."),
    click.option("--no-cache", is_flag=True, help="Neither read nor write the cache."),
    click.option(
        "-q",
        "--quiet",
        is_flag=True,
        expose_value=False,
        callback=_set_on_console,
        help="No progress or summary; only findings and warnings.",
    ),
    click.option(
        "-v",
        "--verbose",
        is_flag=True,
        expose_value=False,
        callback=_set_on_console,
        help="In a report, show every place, library and undecided call.",
    ),
)


def chosen_project(flags: Mapping[str, Any], inform: Tell | None, paths: Sequence[Path] = ()) -> OpenProject:
    return open_project(
        project=flags["project"],
        paths=paths,
        config=flags.get("config"),  # `init` has no such flag
        env=flags["env"],
        no_env=flags["no_env"],
        fetch="auto" if flags["fetch_if_no_env"] and flags["fetch"] is None else flags["fetch"],
        tracing=chosen_tracing(flags, click.get_current_context().obj),
        inform=inform,
    )


def options_to_repeat(flags: Mapping[str, Any], root: Path, command: str) -> str:
    """What another command needs of this run's options, to see the same project and libraries."""
    elsewhere = flags["project"] or not Path.cwd().is_relative_to(root)
    values = {"project": flags["project"] or root if elsewhere else None, "env": flags["env"]}
    if command != "init":
        values["config"] = flags["config"]
    if command == "baseline":
        values["advisories"] = flags["advisories"]
    words = [word for name, value in values.items() if value for word in (f"--{name}", str(value))]
    words += ["--no-env"] * flags["no_env"]
    if flags["fetch"] is not None or (flags["fetch_if_no_env"] and not (flags["env"] or flags["no_env"])):
        words.append("--no-fetch" if flags["fetch"] is False else "--fetch")
    return list2cmdline(words) if os.name == "nt" else shlex.join(words)


def chosen_tracing(flags: Mapping[str, Any], console: Console) -> TraceOptions:
    return TraceOptions(flags["jobs"], flags["cache_dir"], not flags["no_cache"], console.progress)
