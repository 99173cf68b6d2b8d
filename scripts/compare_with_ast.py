#!/usr/bin/env python3
"""Check that the index finds the same calls as Python's `ast`, with the same spans.

scripts/compare_with_ast.py [FOLDER...]      default: the running Python's standard library
"""

import ast
import sys
import sysconfig
import warnings
from collections import Counter
from pathlib import Path

from provenance_audit.deep import with_deep_stack
from provenance_audit.index import build_index
from provenance_audit.index.records.model import Mode
from provenance_audit.index.records.positions import Positions
from provenance_audit.index.text.decoding import read_source


def calls_by_ast(path):
    """The spans, or None if this Python rejects the file."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            tree = ast.parse(path.read_bytes())
    except (SyntaxError, ValueError, RecursionError, OSError):
        return None
    lines = read_source(path).data.split(b"\n")

    def column(line, offset):
        return len(lines[line - 1][:offset].decode("utf-8", "replace")) + 1

    return Counter(
        (n.lineno, column(n.lineno, n.col_offset), n.end_lineno, column(n.end_lineno, n.end_col_offset))
        for n in ast.walk(tree)
        if isinstance(n, ast.Call)
    )


def calls_by_index(path):
    index = build_index(read_source(path), Mode())
    positions = Positions(str(path), index)
    spans = Counter(tuple(positions.span(*index.nodes[call][4:6])[1:5]) for call in index.calls)
    return spans, [f"line {positions.line(offset)[0]}: {cause}" for offset, cause in index.problems]


def compare(folders):
    totals = Counter()
    for path in (path for folder in folders for path in sorted(Path(folder).rglob("*.py"))):
        if "site-packages" in path.parts and len(sys.argv) == 1:
            continue
        expected = calls_by_ast(path)
        found, problems = calls_by_index(path)
        if expected is None:
            totals["rejected by ast"] += 1
            totals["of those, unreadable to us"] += bool(problems)
            continue
        totals.update(files=1, calls=expected.total())
        if found != expected or problems:
            totals["files that differ"] += 1
            print(path, "missing", list(expected - found)[:3], "extra", list(found - expected)[:3], *problems)
    print(
        ", ".join(
            f"{name}: {count}"
            for name, count in {**totals, "files that differ": totals["files that differ"]}.items()
        )
    )
    return 1 if totals["files that differ"] or not totals["files"] else 0


if __name__ == "__main__":
    sys.exit(with_deep_stack(compare, sys.argv[1:] or [sysconfig.get_path("stdlib")]))
