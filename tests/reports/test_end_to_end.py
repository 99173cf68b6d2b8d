"""Every format from one real run, on a project below its repository's root."""

import json
from xml.etree import ElementTree

import jsonschema
import pytest
from support.tools import CHECKOUT

from provenance_audit.reports.catalogue import FORMATS

PATH = "my app/shop/café.py"
POLICY = 'rules = [{ name = "net", forbid = ["httpx"], outside = ["shop.net"] }]'


@pytest.fixture
def reports(scratch):
    scratch.install("httpx", "0.28.1", {"httpx/__init__.py": "class Client:\n    def get(self, url): ...\n"})
    scratch.write(
        {
            "my app/provenance-audit.toml": POLICY,
            "my app/requirements.txt": "httpx\n",
            "my app/shop/__init__.py": "",
            "my app/shop/net.py": "import httpx\nclient = httpx.Client()\n",
            PATH: "from shop import net\n'😀', net.client.get('</script>\x1b[31m')\n",
        }
    )
    scratch.commit()
    folder = scratch.root.parent / "reports"
    assert scratch.run("my app", *(f"--report={name}={folder / name}" for name in FORMATS)).status == 1
    return {name: (folder / name).read_text(encoding="utf-8") for name in FORMATS}


def test_a_report_is_the_same_alone_as_beside_the_others(scratch, reports):
    for name, report in reports.items():
        assert scratch.run("my app", "--format", name)[:2] == (1, report)
        assert "\x1b" not in report


def test_code_hosts_get_the_same_place(reports):
    (result,) = json.loads(reports["sarif"])["runs"][0]["results"]
    location = result["locations"][0]["physicalLocation"]
    assert location["artifactLocation"]["uri"] == "my%20app/shop/caf%C3%A9.py"
    assert location["region"]["startColumn"] == 6
    assert f"::error file={PATH},line=2,endLine=2,col=6," in reports["github"]
    assert json.loads(reports["gitlab"])[0]["location"]["path"] == PATH
    assert ElementTree.fromstring(reports["junit"]).find(".//testcase").get("file") == PATH
    (httpx,) = json.loads(reports["cyclonedx"])["components"]
    assert httpx["evidence"]["occurrences"][0]["location"] == PATH


def test_people_get_the_source_and_the_evidence(reports):
    assert "<mark>net.client.get(&#39;&lt;/script&gt;\\x1b[31m&#39;)</mark>" in reports["html"]
    assert '<code class="line">client = httpx.Client()</code>' in reports["html"]
    for name in ("text", "markdown", "github", "junit"):
        assert "shop/net.py:2" in reports[name]


def test_the_json_report_meets_its_schema(reports):
    schema = CHECKOUT / "src" / "provenance_audit" / "schemas" / "report.schema.json"
    jsonschema.validate(json.loads(reports["json"]), json.loads(schema.read_bytes()))
