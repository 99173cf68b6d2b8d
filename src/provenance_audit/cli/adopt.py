"""The commands `init` and `baseline`."""

import argparse

from provenance_audit.adoption import write_baseline, write_starter_policy
from provenance_audit.cli.console import Console
from provenance_audit.cli.parser import Handler, Parser, path, pipeline_options


def add_init(parser: Parser) -> Handler:
    parser.add_common_options(config=False)
    return _init


def add_baseline(parser: Parser) -> Handler:
    add = parser.add_argument
    add("--baseline", "-o", "--output", type=path, metavar="FILE", help="default: provenance-baseline.json")
    add("--advisories", type=path, metavar="FILE", help="pip-audit's JSON output, to accept its findings too")
    parser.add_common_options()
    return _baseline


def _init(arguments: argparse.Namespace, console: Console) -> int:
    console.inform(write_starter_policy(pipeline_options(arguments, console)))
    return 0


def _baseline(arguments: argparse.Namespace, console: Console) -> int:
    console.inform(write_baseline(pipeline_options(arguments, console)))
    return 0
