"""Reports for people show one cause once. Those for programs keep each place."""

import json
import random
import re
from dataclasses import replace

import pytest
from sample_results import LEAK, UNDECIDED, UNUSED, shop

from provenance_audit.locations import Span
from provenance_audit.reports.catalogue import render
from provenance_audit.result import LEVELS, Diagnostic, Finding, NextStep

TWO_SCREENS = 90


def undeclared(library, path, **changes):
    finding = Finding(
        "undeclared-dependency", f"{library} is not declared", library, Span(path, 1, 8, 1, 9), help="add it"
    )
    return replace(finding, **changes)


def with_findings(findings, **changes):
    lines = {(found.span.path, None, found.span.line): f"import {found.subject}" for found in findings}
    return shop(findings=tuple(findings), source_lines=lines, **changes)


def titles(report):
    return re.findall(r"^(?:error|warning|note)\[.*", report, re.MULTILINE)


SIXTY = with_findings([undeclared("six", f"page{number:02}.py") for number in range(60)])


def test_a_cause_is_one_block_with_its_count_and_first_places():
    assert """
error[undeclared-dependency]: six is not declared
 --> page00.py:1:8
  |
1 | import six
  |        ^
  |
  = help: add it
  = 60 places in 60 files, among them:
      page01.py:1:8  import six
      page02.py:1:8  import six
      page03.py:1:8  import six

""" in render("text", SIXTY)
    assert len(titles(render("text", SIXTY))) == 1


def test_markdown_has_a_row_for_a_cause():
    rows = re.findall(r"^\| 🔴.*", render("markdown", SIXTY), re.MULTILINE)
    assert rows == [
        "| 🔴 error | `undeclared-dependency` | **60 places in 60 files**<br>`page00.py:1`<br>`page01.py:1`"
        "<br>`page02.py:1` | six is not declared |"
    ]


@pytest.mark.parametrize("name", ["text", "markdown", "concise", "json", "sarif", "gitlab", "junit"])
def test_every_place_can_be_had(name):
    report = render(name, SIXTY, verbose=name in ("text", "markdown"))
    assert len(set(re.findall(r"page\d+\.py", report))) == 60


def test_the_few_findings_of_a_pull_request_all_have_their_place_shown():
    report = render("text", replace(SIXTY, findings=SIXTY.findings[:12]))
    assert len(set(re.findall(r"page\d+\.py", report))) == 12


def test_a_place_that_needs_another_fix_is_among_the_first():
    other = undeclared(
        "six", "tests/a.py", message="six is not declared; add it to dev", help="add it to dev"
    )
    assert re.search(
        r"tests/a.py:1:8 +add it to dev\n", render("text", with_findings([*SIXTY.findings, other]))
    )


def test_a_rule_has_a_cause_for_each_library_whatever_is_used_of_it():
    imported = replace(LEAK, message="httpx is imported", subject="httpx")
    other = replace(LEAK, message="requests is called", subject="requests.get", library="requests")
    assert titles(render("text", shop(findings=(imported, other, LEAK)))) == [
        "error[http-in-net]: httpx is imported",
        "error[http-in-net]: requests is called",
    ]


def test_a_row_does_not_call_all_of_its_places_imports():
    imported = replace(LEAK, message="httpx is imported outside shop.net")
    assert "| httpx is used outside shop.net |" in render("markdown", shop(findings=(imported, LEAK)))


def test_the_teams_rules_come_first_then_the_widest_cause_and_warnings_last():
    findings = [
        UNUSED,
        undeclared("toml", "a.py"),
        undeclared("six", "b.py"),
        undeclared("six", "c.py"),
        LEAK,
    ]
    report = render("text", with_findings(findings))
    assert [title.split()[1] for title in titles(report)] == ["httpx", "six", "toml", "pyyaml"]


def test_a_warning_that_fails_the_run_comes_before_errors_that_do_not():
    result = shop(fail_on=frozenset({"unused-dependency"}))
    assert titles(render("text", result))[0].startswith("warning[unused-dependency]")


@pytest.mark.parametrize("seed", range(20))
def test_any_run_fits_two_screens_and_accounts_for_every_finding(seed):
    choose = random.Random(seed)
    kinds = [(f"check-{number}", choose.choice(LEVELS)) for number in range(choose.randint(1, 8))]
    findings = [
        undeclared(f"lib{choose.randrange(1 + seed * 4)}", f"page{number}.py", rule=rule, level=level)
        for number, (rule, level) in enumerate(choose.choices(kinds, k=choose.randint(1, 500)))
    ]
    libraries = tuple(replace(shop().libraries[1], name=f"lib{number}") for number in range(80))
    notes = tuple(Diagnostic("unread", f"lib{number} was not read") for number in range(30))
    report = render("text", with_findings(findings, libraries=libraries, diagnostics=notes))
    assert report.count("\n") <= TWO_SCREENS
    assert {title.partition(":")[0] for title in titles(report)} == {f"{f.level}[{f.rule}]" for f in findings}
    blocks = re.split(r"^(?:error|warning|note)\[", report, flags=re.MULTILINE)[1:]
    counts = [re.search(r"(\d+) (more )?place", block) for block in blocks]
    assert sum(int(count[1]) if count else 1 for count in counts) == len(findings)


def test_concise_is_a_line_for_each_finding_and_nothing_else():
    in_cell = replace(LEAK, span=Span("a.ipynb", 2, 1, 2, 9, cell=3))
    assert render("concise", shop(findings=(in_cell, UNUSED))) == (
        "a.ipynb:2:1: error[http-in-net] httpx is called outside shop.net (cell 3)\n"
        "pyproject.toml:3:27: warning[unused-dependency] pyyaml is declared but never used\n"
    )
    assert render("concise", shop(findings=())) == ""


@pytest.mark.parametrize("name", ["text", "markdown", "html", "github"])
def test_errors_that_are_let_through_are_not_called_a_pass(name):
    report = render(name, shop(failed=False))
    assert "Not enforced:" in report
    assert "Passed:" not in report
    assert "Passed:" in render(name, shop(failed=False, findings=(UNUSED,)))


@pytest.mark.parametrize("name", ["text", "markdown"])
def test_undecided_calls_are_counted_and_listed_on_request(name):
    result = shop(undecided=(UNDECIDED,))
    assert "http-in-net: 1 violation, 1 undecided call" in render(name, result)
    assert UNDECIDED.label not in render(name, result)
    assert f" shop/cart.py:4:1\n     {UNDECIDED.label}\n = help: annotate" in render(
        name, result, verbose=True
    )
    assert "undecided[" not in render(name, replace(result, findings=(UNDECIDED,)), verbose=True)


def test_many_rules_count_their_undecided_calls_in_one_line():
    rules = tuple(shop().rules[0]._replace(id=name) for name in "abcd")
    result = shop(rules=rules, undecided=tuple(replace(UNDECIDED, rule=name) for name in "abbcd"))
    assert "\nCalls undecided, by rule: a (1), b (2), c (1), d (1).\n" in render("text", result)


def test_the_next_step_ends_reports_for_people_and_changes_no_other():
    result = shop(next_step=NextStep("init", "start", "--no-env"))
    assert render("text", result).endswith("\nNext, to start: provenance-audit init --no-env\n")
    assert render("markdown", result).endswith("\n**Next**, to start: `provenance-audit init`\n")
    assert json.loads(render("json", result)) == json.loads(render("json", shop()))
