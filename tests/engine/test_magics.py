"""Cells as IPython and its hosts read them."""

import ast
import json
import random

import pytest

from provenance_audit.index.text.magics import without_magics
from provenance_audit.index.text.notebook import read_notebook

DATABRICKS = "application/vnd.databricks.v1+notebook"
# A cell, and the functions that it calls.
CELLS = {
    "run prepare.py": "",
    "rm -rf output": "",
    "cd ..": "",
    "cp a.csv /data/(old)": "",
    "env KEY=value": "",
    "pip install 'a>=1'\nf()": "f",
    "time f(1)": "f",
    "time -f()": "f",
    "run = f()": "f",
    "copy if f() else g()": "f g",
    "%timeit -n 10 -r3 -q f()": "f",
    "%timeit -qn10 [f(x) for x in g()]": "f g",
    "best = %timeit -o f()": "f",
    "a, b = %time f()": "f",
    "%prun -s cumulative -l 5 f()": "f",
    "%lprun -f f g()": "g",
    "%time for x in f(): g(x)": "f g",
    "if f():\n    %time g(\n  1)": "f g",
    "%time !ls (": "",
    "%timeit -n 10": "",
    "%%timeit -n 3 x = f()\ng(x)": "f g",
    "%%time\n%%capture\nf()": "f",
    "%%time\n%%sql\nSELECT count(a) FROM b": "",
    "%%script python\nf()": "f",
    "%sql SELECT 1\nf()": "f",
    "%sql\nSELECT count(a) FROM b": "",
    "frame['a'].plot?": "",
    "f()  # why?": "f",
    ">>> if f():\n...     g()": "f g",
}


def called(code):
    calls = [node for node in ast.walk(ast.parse(code)) if isinstance(node, ast.Call)]
    return sorted(calls, key=lambda call: (call.lineno, call.col_offset))


@pytest.mark.parametrize("cell", CELLS)
def test_a_cell_keeps_its_python_where_it_stands(cell):
    calls = called(without_magics(f"{cell}\n".encode()))
    assert " ".join(call.func.id for call in calls) == CELLS[cell]
    for call in () if cell.startswith(">>>") else calls:
        assert cell.split("\n")[call.lineno - 1][call.col_offset :].startswith(f"{call.func.id}(")


@pytest.mark.parametrize(
    ("of_notebook", "of_cell", "source", "calls"),
    [
        ({}, {"vscode": {"languageId": "sql"}}, "SELECT count(a) FROM b", 0),
        ({}, {"vscode": {"languageId": "python"}}, "f()", 1),
        ({}, {"language": "sql"}, "SELECT count(a) FROM b", 0),
        ({DATABRICKS: {"language": "python"}}, {}, "%md # Title\nSome words (here)", 0),
        ({DATABRICKS: {"language": "python"}}, {}, "%r\nsum(1)", 0),
        ({DATABRICKS: {"language": "sql"}}, {}, "SELECT count(a) FROM b", 0),
        ({DATABRICKS: {"language": "sql"}}, {}, "%python\nf()", 1),
    ],
)
def test_a_cell_may_have_a_language_of_its_own(of_notebook, of_cell, source, calls):
    cell = {"cell_type": "code", "metadata": of_cell, "source": source}
    assert (
        len(called(read_notebook(json.dumps({"metadata": of_notebook, "cells": [cell]}).encode()).data))
        == calls
    )


def test_a_damaged_cell_keeps_its_lines():
    generator = random.Random(0)
    pieces = [*CELLS, *"%!?\\\n\n\n\t '\"([=#", '"""', "%%", "%time ", " -n"]
    for _ in range(2000):
        chosen = generator.choices(pieces, k=generator.randint(1, 6))
        cell = ("".join(piece[: generator.randint(1, 40)] for piece in chosen) + "\n").encode()
        assert without_magics(cell).count(b"\n") == cell.count(b"\n"), cell
