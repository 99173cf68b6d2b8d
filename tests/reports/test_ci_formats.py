"""GitHub's annotations and job summary, GitLab's Code Quality report, and JUnit."""

import json
from dataclasses import replace
from xml.etree import ElementTree

from sample_results import LEAK, SAMPLES, UNUSED, empty, shop

from provenance_audit.locations import Span
from provenance_audit.reports.catalogue import render


def annotations(result):
    return [line for line in render("github", result).split("\n") if line.startswith("::")]


def test_annotations_come_by_level_with_their_evidence():
    result = shop(findings=(replace(UNUSED, level="note"), UNUSED, LEAK), repository_prefix="app/")
    error, warning, note = annotations(result)
    assert error.startswith(
        "::error file=app/shop/cart.py,line=2,endLine=2,col=1,endColumn=22,"
        "title=provenance-audit (http-in-net)"
        "::shop/cart.py:2: httpx is called outside shop.net%0A  shop/cart.py:1: `client` is imported"
    )
    assert (warning.split()[0], note.split()[0]) == ("::warning", "::notice")


def test_an_annotation_escapes_its_properties_and_message():
    finding = replace(UNUSED, span=Span("a,b:c%\r\n.py", 1, 1, 2, 1), message="100%0A", help="")
    (line,) = annotations(shop(findings=(finding,)))
    assert line.startswith("::warning file=a%2Cb%3Ac%25%0D%0A.py,line=1,endLine=2,title=")
    assert line.endswith(": 100%250A")


def test_the_summary_has_the_verdict_findings_and_libraries():
    summary = render("markdown", shop())
    assert "**Failed:** 1 error, 1 warning (not shown: 1 ignored)." in summary
    assert "| 🔴 error | `http-in-net` | `shop/cart.py:2` | httpx is called outside shop.net |" in summary
    assert "| httpx | 0.28.1 | declared | 2 | 2 | `Client`, `Client.get` |" in summary
    assert "- Note: vulnerable-dependency was skipped" in summary
    assert "**Passed:** no findings." in render("markdown", empty())


def test_the_summary_fits_githubs_limit_and_says_what_it_left_out():
    summary = render("markdown", shop(findings=(replace(LEAK, help="é" * 3000),) * 600), verbose=True)
    assert len(summary.encode()) < 1024 * 1024
    assert "| 475 more places, for httpx |" in summary


def test_gitlab_gets_the_fields_that_it_requires():
    assert json.loads(render("gitlab", shop(repository_prefix="app/")))[1] == {
        "description": "httpx is called outside shop.net",
        "check_name": "http-in-net",
        "fingerprint": f"app/{LEAK.fingerprint}",
        "severity": "major",
        "location": {"path": "app/shop/cart.py", "lines": {"begin": 2, "end": 2}},
    }
    assert json.loads(render("gitlab", empty())) == []


def test_gitlab_is_told_the_cell_in_words():
    (issue,) = json.loads(render("gitlab", SAMPLES["notebook"]))
    assert issue["description"].endswith("(cell 3, line 2)")
    assert issue["location"]["lines"]["begin"] == 1


def test_junit_has_a_test_for_each_finding_clean_rule_and_skipped_check():
    (suite,) = ElementTree.fromstring(render("junit", shop()))
    outcomes = [(case.get("classname"), [child.tag for child in case]) for case in suite.iter("testcase")]
    assert outcomes == [
        ("provenance-audit.unused-dependency", ["failure"]),
        ("provenance-audit.http-in-net", ["failure"]),
        ("provenance-audit.missing-api", []),
        ("provenance-audit.skipped-check", ["skipped"]),
    ]
    assert [suite.get(count) for count in ("tests", "failures", "skipped")] == ["4", "2", "1"]
    assert "`client` is imported from shop.net" in suite.findall("testcase/failure")[1].text


def test_junit_names_no_two_tests_alike():
    flaws = (replace(UNUSED, rule="vulnerable-dependency", scope=name) for name in ("CVE-1", "CVE-2"))
    (suite,) = ElementTree.fromstring(render("junit", shop(findings=(*flaws, LEAK, LEAK))))
    names = [case.get("name") for case in suite.iter("testcase")]
    assert len(set(names)) == len(names)
    assert [name.split()[-1] for name in names[:2]] == ["CVE-1", "CVE-2"]
