import re
from dataclasses import replace

from sample_results import LEAK, empty, shop

from provenance_audit.locations import Span, Step
from provenance_audit.reports.catalogue import render


def with_line(line, span):
    finding = replace(LEAK, span=span, chain=(), label="")
    return render("text", shop(findings=(finding,), source_lines={(span.path, span.cell, span.line): line}))


def test_a_finding_says_where_why_and_how_to_fix_it():
    assert """
error[http-in-net]: httpx is called outside shop.net
 --> shop/cart.py:2:1
  |
2 | client.get("/prices")
  | ^^^^^^^^^^^^^^^^^^^^^ httpx.Client.get, from httpx 0.28.1
  |
  = evidence:
      shop/cart.py:1                         `client` is imported from shop.net
      shop/net.py:2                          `client` is an instance of httpx.Client
      <site-packages>/httpx/_client.py:1036  `get` is defined here
  = rule: pyproject.toml:14
  = reason: Retries live in shop.net.
  = help: move this call into shop.net, or allow shop.cart
""" in render("text", shop())


def test_each_library_has_its_version_status_calls_and_most_used_symbols():
    assert render("text", shop()).startswith(
        """\
Library  Version   Status      Calls  Files  Most used
httpx    0.28.1    declared        2      2  Client (1), Client.get (1)
certifi  2026.1.4  transitive      0      1

Declared, not imported: pyyaml 6.0.3
Standard library: os (1)
"""
    )


def test_it_ends_with_what_the_verdict_rests_on():
    assert render("text", shop()).endswith(
        """
Environment: .venv, Python 3.13
Note: vulnerable-dependency was skipped: no --advisories
Traced 5 calls in 2 files: 2 into third-party libraries, 1 with no known owner.
Failed: 1 error, 1 warning (not shown: 1 ignored).
"""
    )
    assert render("text", empty()).endswith("\nPassed: no findings.\n")


def test_colour_changes_no_text():
    coloured = render("text", shop(), color=True)
    assert "\x1b[1;31merror[http-in-net]\x1b[0m" in coloured
    assert re.sub(r"\x1b\[[\d;]+m", "", coloured) == render("text", shop())


def test_carets_line_up_under_tabs_and_wide_characters():
    report = with_line("\t価格 = get()", Span("a.py", 1, 7, 1, 12))
    assert "1 |     価格 = get()\n  |            ^^^^^\n" in report


def test_a_long_line_is_cut_around_the_call():
    report = with_line("a" * 5000 + "get()" + "b" * 5000, Span("a.py", 1, 5001, 1, 5006))
    assert f"1 | ...{'a' * 40}get(){'b' * 40}...\n  | {' ' * 43}^^^^^\n" in report


def test_a_call_of_several_lines_is_marked_to_the_end_of_its_first():
    assert "1 | x = get(1,\n  |     ^^^^^^\n" in with_line("x = get(1,", Span("a.py", 1, 5, 3, 2))


def test_a_notebook_names_its_cell():
    assert "--> a.ipynb:cell 3:1:1\n" in with_line("get()", Span("a.ipynb", 1, 1, 1, 6, cell=3))


def test_a_long_chain_keeps_both_ends():
    chain = tuple(Step("a.py", line, "x", f"step {line}.") for line in range(1, 1001))
    report = render("text", shop(findings=(replace(LEAK, chain=chain),)))
    assert re.findall(r"step (\d+)\.", report) == [*map(str, [*range(1, 13), *range(989, 1001)])]
    assert "976 more steps" in report
