"""The commands `flow`, `trace`, `definition` and `references`."""

import argparse
from collections.abc import Callable, Sequence
from typing import TypeVar

from pydantic import BaseModel

from provenance_audit.cli.console import Console
from provenance_audit.cli.parser import Handler, Parser, at_least, one_of, pipeline_options
from provenance_audit.queries import diagrams, text
from provenance_audit.queries.codebase import ask
from provenance_audit.queries.flow import DETAILS, FlowBounds, walk_flow
from provenance_audit.queries.names import definitions_at, references_to
from provenance_audit.queries.subgraph import EDGES, TraceBounds, walk_subgraph
from provenance_audit.reports.escaping import to_json

_Result = TypeVar("_Result", bound=BaseModel)

_PLAIN = ("text", "json")
_DIAGRAMS = {"mermaid": diagrams.mermaid, "dot": diagrams.dot}
_HANDLE = "a dotted name, an unambiguous end of one, or FILE:LINE"


def add_flow(parser: Parser) -> Handler:
    add = parser.add_argument
    add("entry", metavar="ENTRY", help=_HANDLE)
    add("--max-depth", type=at_least(0), metavar="N", help="default: %(default)s")
    add("--cross-module", action="store_true", help="add third-party callees, as leaves")
    add("--include-stdlib", action="store_true", help="add builtins and the standard library, as leaves")
    add("--detail", type=one_of(DETAILS), metavar="D", help="trace (default), source or compact")
    parser.set_defaults(**FlowBounds._field_defaults)
    _add_output(parser, [*_PLAIN, *_DIAGRAMS])
    return _flow


def add_trace(parser: Parser) -> Handler:
    add = parser.add_argument
    add("start", nargs="+", metavar="START", help=_HANDLE)
    add("--follow", action="append", required=True, metavar="EDGE", help=f"repeatable: {', '.join(EDGES)}")
    add("--max-depth", type=at_least(0), metavar="N", help="default: %(default)s")
    add("--max-nodes", type=at_least(1), metavar="N", help="default: %(default)s")
    add("--exclude-external", action="store_true", help="stay inside the project")
    add("--exclude-tests", action="store_true", help="stay out of the tests")
    add("--stop-at", action="append", metavar="MODULE_PATTERN", help="stay out of these modules; repeatable")
    parser.set_defaults(**TraceBounds._field_defaults | {"stop_at": []})
    _add_output(parser, [*_PLAIN, *_DIAGRAMS])
    return _trace


def add_definition(parser: Parser) -> Handler:
    parser.add_argument("position", metavar="FILE:LINE:COL", help="any column of the name")
    _add_output(parser, _PLAIN)
    return _definition


def add_references(parser: Parser) -> Handler:
    parser.add_argument("symbol", metavar="SYMBOL", help=_HANDLE)
    _add_output(parser, _PLAIN)
    return _references


def _add_output(parser: Parser, formats: Sequence[str]) -> None:
    parser.add_output_options(formats)
    parser.add_common_options()


def _flow(arguments: argparse.Namespace, console: Console) -> int:
    bounds = FlowBounds(*(getattr(arguments, name) for name in FlowBounds._fields))
    flow = ask(pipeline_options(arguments, console), walk_flow, arguments.entry, bounds)
    as_text = text.flow_as_tree if bounds.detail == "compact" else text.flow_by_depth
    _answer(flow, _DIAGRAMS.get(arguments.format, as_text), arguments, console)
    if flow.truncated and (arguments.format, bounds.detail) == ("text", "compact"):
        console.inform(f"The tree is {text.cut_off(flow)}.")
    return 0


def _trace(arguments: argparse.Namespace, console: Console) -> int:
    bounds = TraceBounds(*(getattr(arguments, name) for name in TraceBounds._fields))
    follow = [edge.strip() for edges in arguments.follow for edge in edges.split(",")]
    subgraph = ask(pipeline_options(arguments, console), walk_subgraph, arguments.start, follow, bounds)
    for root in subgraph.unresolved_roots:
        console.warning(root.detail)
    for edge in subgraph.unsupported_edges:
        console.warning(f"there is no edge `{edge.edge}`; {edge.detail}")
    return _answer(subgraph, _DIAGRAMS.get(arguments.format, text.subgraph), arguments, console)


def _definition(arguments: argparse.Namespace, console: Console) -> int:
    found = ask(pipeline_options(arguments, console), definitions_at, arguments.position)
    return _answer(found, text.definitions, arguments, console)


def _references(arguments: argparse.Namespace, console: Console) -> int:
    found = ask(pipeline_options(arguments, console), references_to, arguments.symbol)
    return _answer(found, text.references, arguments, console)


def _answer(
    result: _Result, render: Callable[[_Result], str], arguments: argparse.Namespace, console: Console
) -> int:
    answer = to_json(result.model_dump(), indent=2) + "\n" if arguments.format == "json" else render(result)
    console.deliver(answer, arguments.output, for_people=arguments.format == "text")
    return 0
