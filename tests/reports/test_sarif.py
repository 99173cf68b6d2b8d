import json
import os
import random
import zlib
from dataclasses import replace
from pathlib import Path

import jsonschema
import pytest
from sample_results import CHAIN, LEAK, RULES, SAMPLES, UNUSED, shop

from provenance_audit.locations import Span
from provenance_audit.reports.formats import sarif


def run_of(result):
    (run,) = json.loads(sarif.render(result))["runs"]
    return run


def place(location):
    physical = location["physicalLocation"]
    return physical["artifactLocation"]["uri"], *physical["region"].values()


def notifications(run):
    return " ".join(note["message"]["text"] for note in run["invocations"][0]["toolExecutionNotifications"])


@pytest.mark.skipif("SARIF_SCHEMA" not in os.environ, reason="set SARIF_SCHEMA to OASIS's 2.1.0 schema file")
@pytest.mark.parametrize("name", SAMPLES)
def test_it_meets_the_standard(name):
    schema = json.loads(Path(os.environ["SARIF_SCHEMA"]).read_bytes())
    jsonschema.validate(
        json.loads(sarif.render(SAMPLES[name])), schema, format_checker=jsonschema.FormatChecker()
    )


def test_a_result_has_its_rule_place_and_fingerprint():
    run = run_of(shop())
    leak = run["results"][0]
    assert run["columnKind"] == "unicodeCodePoints"
    assert "automationDetails" not in run  # it would override the upload's category
    assert run["tool"]["driver"]["rules"][leak["ruleIndex"]]["id"] == leak["ruleId"] == "http-in-net"
    assert place(leak["locations"][0]) == ("shop/cart.py", 2, 1, 2, 22)
    assert leak["partialFingerprints"] == {"provenanceAudit/v1": LEAK.fingerprint}
    assert "vulnerable-dependency was skipped" in notifications(run)


def test_each_rule_has_what_github_requires():
    rules = (RULES[0]._replace(description="why " * 1000), RULES[1]._replace(description="", help=""))
    first, second = run_of(shop(rules=rules))["tool"]["driver"]["rules"]
    assert len(first["fullDescription"]["text"]) == 1024
    assert first["help"]["text"].endswith("Move it.\n\nThis rule is defined at pyproject.toml:14.")
    for part in ("shortDescription", "fullDescription", "help"):
        assert second[part]["text"] == "Unused dependency"


def test_the_evidence_is_a_code_flow_inside_the_repository():
    leak = run_of(shop(repository_prefix="services/my shop/"))["results"][0]
    stops = [stop["location"] for stop in leak["codeFlows"][0]["threadFlows"][0]["locations"]]
    assert [place(stop)[:2] for stop in stops] == [
        ("services/my%20shop/shop/cart.py", 2),
        ("services/my%20shop/shop/cart.py", 1),
        ("services/my%20shop/shop/net.py", 2),
    ]
    assert stops[-1]["message"]["text"].endswith(f"{CHAIN[-1].note} (<site-packages>/httpx/_client.py:1036)")


@pytest.mark.parametrize(
    ("path", "uri"), [("é#?.py", "%C3%A9%23%3F.py"), ("c:x.py", "c%3Ax.py"), ("\udce9.py", "%E9.py")]
)
def test_a_path_is_percent_encoded(path, uri):
    (result,) = run_of(shop(findings=(replace(LEAK, span=Span(path, 1, 1, 1, 2)),)))["results"]
    assert place(result["locations"][0])[0] == uri


def test_a_notebook_points_at_its_file_and_names_the_cell():
    (result,) = run_of(SAMPLES["notebook"])["results"]
    assert place(result["locations"][0]) == ("study.ipynb", 1, 1, 1, 1)
    assert "(cell 3, line 2)" in result["message"]["text"]


def test_a_message_holds_no_link_or_placeholder():
    (result,) = run_of(shop(findings=(replace(UNUSED, message="[a](b) {0}", help=""),)))["results"]
    assert result["message"]["text"] == r"\[a\](b) {{0}}"


def test_past_the_limit_the_least_severe_go_and_it_says_so():
    run = run_of(shop(findings=(*[UNUSED] * 5000, LEAK)))
    assert (len(run["results"]), run["results"][0]["level"]) == (5000, "error")
    assert "Only the 5,000 most severe of 5,001 findings" in notifications(run)


def test_it_is_cut_to_the_size_of_an_upload(monkeypatch):
    monkeypatch.setattr(sarif, "MAX_COMPRESSED_BYTES", 20_000)
    noise = random.Random(1)
    result = shop(findings=tuple(replace(LEAK, message=noise.randbytes(500).hex()) for _ in range(100)))
    assert len(zlib.compress(sarif.render(result).encode())) <= 20_000
    assert "Only the 25 most severe of 100" in notifications(run_of(result))
