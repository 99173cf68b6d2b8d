"""The JSON report, and the two JSON Schemas that ship in the package."""

import json
import re
import runpy
import tomllib
from importlib.resources import files

import pytest
from jsonschema import Draft202012Validator
from sample_results import SAMPLES, shop
from support.tools import CHECKOUT

from provenance_audit.models import AuditReport
from provenance_audit.reports.catalogue import render


def shipped(name):
    return json.loads(files("provenance_audit").joinpath("schemas", f"{name}.schema.json").read_bytes())


@pytest.mark.parametrize("name", ["report", "policy"])
def test_the_shipped_schema_is_current(name):
    make = runpy.run_path(str(CHECKOUT / "scripts" / "write_schemas.py"))[name]
    Draft202012Validator.check_schema(shipped(name))
    assert shipped(name) == make(), "run: python scripts/write_schemas.py"


@pytest.mark.parametrize("name", SAMPLES)
def test_the_report_has_the_fields_of_its_schema_and_no_others(name):
    report = json.loads(render("json", SAMPLES[name]))
    Draft202012Validator(shipped("report")).validate(report)
    assert AuditReport.model_validate(report).model_dump(mode="json") == report


def test_the_schema_has_every_reason_that_the_classifier_can_give():
    package = CHECKOUT / "src" / "provenance_audit"
    sources = [package / "facts.py", *(package / "classify" / "ownership").rglob("*.py")]
    code = "".join(file.read_text("utf-8").partition("__all__")[0] for file in sources)
    given = set(re.findall(r'"([A-Z][A-Z_]{4,})"', code))
    assert given == set(shipped("report")["$defs"]["Call"]["properties"]["reason"]["enum"])


@pytest.mark.parametrize("change", [{"reason": "HUNCH"}, {"confidence": 2}, {"line": "1"}])
def test_the_report_schema_refuses_a_wrong_call(change):
    report = json.loads(render("json", shop()))
    report["calls"][0] |= change
    assert not Draft202012Validator(shipped("report")).is_valid(report)


def test_a_call_names_its_distribution_and_a_finding_its_fix():
    report = json.loads(render("json", shop()))
    assert [(call["distribution"], call["version"]) for call in report["calls"][:2]] == [
        ("httpx", "0.28.1"),
        (None, None),
    ]
    leak = report["findings"][1]
    assert leak["help"] == "move this call into shop.net, or allow shop.cart"
    assert leak["chain"][0]["note"] == "`client` is imported from shop.net"


@pytest.mark.parametrize(
    ("policy", "valid"),
    [
        ("", True),
        ('rules = [{ name = "a", forbid = ["eval"], except = ["x"], type-checking = true }]', True),
        ('checks = { unused-ignore = "off" }\nignore = { missing-api = ["a.b"] }', True),
        ('rules = [{ name = "a" }]', False),
        ('rules = [{ name = "a", forbid = "eval" }]', False),
        ('rules = [{ name = "a", forbid = ["eval"], outsid = [] }]', False),
        ('checks = { unused-dependancy = "off" }', False),
        ('checks = { unused-dependency = "loud" }', False),
        ("version = 2", False),
    ],
)
def test_the_policy_schema_agrees_with_the_command(scratch, policy, valid):
    scratch.write({"main.py": "", "provenance-audit.toml": policy})
    assert Draft202012Validator(shipped("policy")).is_valid(tomllib.loads(policy)) == valid
    assert (scratch.run().status != 2) == valid
