"""The commands `flow`, `trace`, `definition` and `references`."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import click
from pydantic import BaseModel

from provenance_audit.cli.console import Console
from provenance_audit.cli.help import CommandWithExamples
from provenance_audit.cli.inquiring import chosen_inquiry
from provenance_audit.cli.shared_flags import common_options, config_option, output_options
from provenance_audit.output import to_json
from provenance_audit.queries import (
    DETAILS,
    EDGES,
    FlowBounds,
    TraceBounds,
    ask,
    definitions_at,
    diagrams,
    references_to,
    text,
    walk_flow,
    walk_subgraph,
)

_Result = TypeVar("_Result", bound=BaseModel)
_Function = TypeVar("_Function", bound=Callable[..., int])

_PLAIN = ("text", "json")
_DIAGRAMS = {"mermaid": diagrams.mermaid, "dot": diagrams.dot}


def _cap(name: str, minimum: int, default: int, description: str) -> Callable[[_Function], _Function]:
    whole_number = click.IntRange(min=minimum)
    return click.option(
        name, type=whole_number, default=default, show_default=True, metavar="N", help=description
    )


@click.command(cls=CommandWithExamples)
@click.argument("entry")
@_cap("--max-depth", 0, FlowBounds().max_depth, "How many calls deep to go.")
@click.option("--cross-module", is_flag=True, help="Add third-party callees, as leaves.")
@click.option("--include-stdlib", is_flag=True, help="Add builtins and the standard library, as leaves.")
@click.option(
    "--detail",
    type=click.Choice(DETAILS),
    default=FlowBounds().detail,
    metavar="D",
    help="trace (default), source or compact.",
)
@output_options([*_PLAIN, *_DIAGRAMS])
@config_option
@common_options
@click.pass_obj
def flow(console: Console, /, entry: str, format: str, output: Path, **shared: Any) -> int:
    """ENTRY is a dotted name, an unambiguous end of one, or FILE:LINE."""
    bounds = FlowBounds(*map(shared.pop, FlowBounds._fields))
    found = ask(chosen_inquiry(shared, console), walk_flow, entry, bounds)
    as_text = text.flow_as_tree if bounds.detail == "compact" else text.flow_by_depth
    _answer(found, _DIAGRAMS.get(format, as_text), format, output, console)
    if found.truncated and (format, bounds.detail) == ("text", "compact"):
        console.inform(f"The tree is {text.cut_off(found)}.")
    return 0


@click.command(cls=CommandWithExamples)
@click.argument("start", nargs=-1, required=True)
@click.option(
    "--follow", multiple=True, required=True, metavar="EDGE", help=f"Repeatable: {', '.join(EDGES)}."
)
@_cap("--max-depth", 0, TraceBounds().max_depth, "How many edges deep to go.")
@_cap("--max-nodes", 1, TraceBounds().max_nodes, "How many nodes to list.")
@click.option("--exclude-external", is_flag=True, help="Stay inside the project.")
@click.option("--exclude-tests", is_flag=True, help="Stay out of the tests.")
@click.option("--stop-at", multiple=True, metavar="PATTERN", help="Stay out of these modules. Repeatable.")
@output_options([*_PLAIN, *_DIAGRAMS])
@config_option
@common_options
@click.pass_obj
def trace(
    console: Console, /, start: Sequence[str], follow: Sequence[str], format: str, output: Path, **shared: Any
) -> int:
    """Each START is a dotted name, an unambiguous end of one, or FILE:LINE."""
    bounds = TraceBounds(*map(shared.pop, TraceBounds._fields))
    edges = [edge.strip() for listed in follow for edge in listed.split(",")]
    subgraph = ask(chosen_inquiry(shared, console), walk_subgraph, start, edges, bounds)
    for root in subgraph.unresolved_roots:
        console.warning(root.detail)
    for edge in subgraph.unsupported_edges:
        console.warning(f"there is no edge `{edge.edge}`; {edge.detail}")
    return _answer(subgraph, _DIAGRAMS.get(format, text.subgraph), format, output, console)


@click.command(cls=CommandWithExamples)
@click.argument("position", metavar="FILE:LINE:COL")
@output_options(_PLAIN)
@config_option
@common_options
@click.pass_obj
def definition(console: Console, /, position: str, format: str, output: Path, **shared: Any) -> int:
    """COL is any column of the name."""
    found = ask(chosen_inquiry(shared, console), definitions_at, position)
    return _answer(found, text.definitions, format, output, console)


@click.command(cls=CommandWithExamples)
@click.argument("symbol")
@output_options(_PLAIN)
@config_option
@common_options
@click.pass_obj
def references(console: Console, /, symbol: str, format: str, output: Path, **shared: Any) -> int:
    """SYMBOL is a dotted name, an unambiguous end of one, or FILE:LINE."""
    found = ask(chosen_inquiry(shared, console), references_to, symbol)
    return _answer(found, text.references, format, output, console)


def _answer(
    result: _Result, render: Callable[[_Result], str], format: str, output: Path, console: Console
) -> int:
    answer = to_json(result.model_dump(), indent=2) + "\n" if format == "json" else render(result)
    console.deliver(answer, output, for_people=format == "text")
    return 0
