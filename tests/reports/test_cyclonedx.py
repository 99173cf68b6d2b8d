import json

import pytest
from cyclonedx.schema import SchemaVersion
from cyclonedx.validation.json import JsonStrictValidator
from sample_results import SAMPLES, library, shop

from provenance_audit.reports.catalogue import render


def components(result):
    return {
        component["name"]: component for component in json.loads(render("cyclonedx", result))["components"]
    }


@pytest.mark.parametrize("name", SAMPLES)
def test_it_meets_the_standard(name):
    assert JsonStrictValidator(SchemaVersion.V1_6).validate_str(render("cyclonedx", SAMPLES[name])) is None


def test_each_distribution_is_a_component():
    found = components(shop())
    assert list(found) == ["certifi", "httpx", "pyyaml"]
    assert found["httpx"]["purl"] == "pkg:pypi/httpx@0.28.1"
    assert found["httpx"]["licenses"] == [{"expression": "BSD-3-Clause"}]
    assert found["pyyaml"]["licenses"] == [{"license": {"name": "MIT License"}}]


def test_call_sites_are_the_evidence():
    found = components(shop(repository_prefix="app/"))
    assert found["httpx"]["evidence"]["occurrences"][1] == {
        "location": "app/shop/net.py",
        "line": 2,
        "offset": 9,
        "symbol": "httpx.Client",
        "additionalContext": "called in shop.net: DIRECT_IMPORT, confidence 1",
    }
    assert found["certifi"]["evidence"]["occurrences"] == [
        {"location": "app/shop/net.py", "additionalContext": "imported"}
    ]
    assert "evidence" not in found["pyyaml"]


def test_two_libraries_of_one_distribution_are_one_component():
    libraries = tuple(library(name, "attrs", "25.1+local", "declared") for name in ("attr", "attrs"))
    (attrs,) = components(shop(libraries=libraries)).values()
    assert attrs["purl"] == "pkg:pypi/attrs@25.1%2Blocal"
    assert [item["value"] for item in attrs["properties"]] == ["declared", "attr", "attrs"]


def test_an_import_name_is_not_passed_off_as_a_package():
    assert "purl" not in components(shop(libraries=(library("ghost", None, None, "missing"),)))["ghost"]


def test_it_says_who_requires_whom():
    edges = json.loads(render("cyclonedx", shop()))["dependencies"]
    assert {"ref": "distribution:httpx", "dependsOn": ["distribution:certifi"]} in edges


def test_the_serial_number_comes_from_the_content():
    first, again, other = (
        json.loads(render("cyclonedx", result))["serialNumber"]
        for result in (shop(), shop(), shop(libraries=()))
    )
    assert first == again != other


def test_what_does_not_come_from_pypi_has_no_address_there(scratch):
    listed = "dependencies: [nodejs, numpy, {pip: [flask==3.0, 'far @ https://example.invalid/far.zip']}]"
    scratch.write({"environment.yml": listed, "a.py": ""})
    found = scratch.run("--no-env", "--format", "cyclonedx").json["components"]
    assert {each["name"]: each.get("purl") for each in found} == {
        "far": None,
        "flask": "pkg:pypi/flask@3.0",
        "nodejs": "pkg:conda/nodejs",
        "numpy": "pkg:pypi/numpy",
    }
