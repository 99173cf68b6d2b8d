"""The command `explain`."""

import argparse

from provenance_audit.cli.console import Console
from provenance_audit.cli.parser import Handler, Parser, pipeline_options
from provenance_audit.errors import AuditError
from provenance_audit.queries import explain, explain_text
from provenance_audit.reports.formats import render

_SUBJECTS = {
    "position": (explain.explain_position, explain_text.of_position),
    "library": (explain.explain_library, explain_text.of_library),
    "symbol": (explain.explain_symbol, explain_text.of_symbol),
    "rule": (explain.explain_rule, explain_text.of_rule),
}


def add_explain(parser: Parser) -> Handler:
    add = parser.add_argument
    add("position", nargs="?", metavar="FILE:LINE[:COL]", help="the calls on a line, or the one at a column")
    add("--library", metavar="NAME", help="an import name or a distribution")
    add("--symbol", metavar="NAME", help="a variable, parameter or import of the project, or a callee")
    add("--rule", metavar="ID", help="a rule of the policy, or a built-in check")
    parser.add_output_options(("text", "json"))
    parser.add_common_options()
    return _explain


def _explain(arguments: argparse.Namespace, console: Console) -> int:
    given = [subject for subject in _SUBJECTS if getattr(arguments, subject) is not None]
    if len(given) != 1:
        raise AuditError("give one of FILE:LINE, --library, --symbol and --rule")
    gather, as_text = _SUBJECTS[given[0]]
    explanation = gather(pipeline_options(arguments, console), getattr(arguments, given[0]))
    for_people = arguments.format == "text"
    answer = as_text(explanation) if for_people else render("json", explanation.result)
    console.deliver(answer, arguments.output, for_people=for_people)
    return 0
