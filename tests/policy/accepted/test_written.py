"""The text that a fingerprint rests on."""

import ast
import random

import pytest

from provenance_audit.locations import Span
from provenance_audit.policy.accepted.written import SourceText


def written(code):
    """For each call in the chain that the code's last statement starts with."""
    source = SourceText(dict(enumerate(code.split("\n"), 1)))
    node, found = ast.parse(code).body[0].value, set()
    while isinstance(node, ast.Call | ast.Attribute | ast.Subscript | ast.Await):
        if isinstance(node, ast.Call):
            span = Span("a.py", node.lineno, node.col_offset + 1, node.end_lineno, node.end_col_offset + 1)
            found.add(source.written(span, span))
        node = node.func if isinstance(node, ast.Call) else node.value
    return found


@pytest.mark.parametrize(
    ("code", "text"),
    [
        ("db.rows(')', x=[1]).first()\n(other)", "db.rows().first()"),
        ("(\n    db  # the ( one\n    .rows('''(\n''')\n    .first()\n)", "db.rows().first()"),
        ("db.tables['a'] \\\n    .drop()\n...", "db.tables[].drop()"),
        ("(await client.get(url)).json()", "client.get().json()"),
        ("(a or b).get().json()", "a.get().json()"),
        ("f'{x}'.encode().hex()", '"".encode().hex()'),
        ("importlib.import_module('httpx').get(url)", "importlib.import_module(httpx).get()"),
    ],
)
def test_each_call_of_a_chain_gives_the_whole_chain(code, text):
    assert written(code) == {text}


def test_no_layout_changes_it():
    chance = random.Random(1)
    tokens = [
        "shop",
        ".",
        "db",
        "(",
        '"a)"',
        ",",
        "[",
        "1",
        "]",
        ")",
        ".",
        "rows",
        "[",
        "0",
        "]",
        ".",
        "all",
        "(",
        ")",
    ]
    for _ in range(300):
        gaps = chance.choices(["", "", " ", "\n", "  # ) it's\n  ", " \\\n"], k=len(tokens))
        # Only a parser could tell a line that starts with a bracket from the next statement.
        gaps = [" " if token in "([" else gap for gap, token in zip(gaps, tokens, strict=True)]
        assert written(f"({''.join(map(str.__add__, gaps, tokens))})") == {"shop.db().rows[].all()"}


def test_any_place_in_any_text_gives_an_answer():
    chance = random.Random(2)
    for _ in range(2000):
        lines = {n: "".join(chance.choices([*"()[]{}'\"#.\\ a@*", "await ", "from "], k=8)) for n in (1, 2)}
        span = Span("a.py", chance.randint(1, 3), chance.randint(1, 12), 2, 5)
        assert "\n" not in SourceText(lines).written(span, span)
