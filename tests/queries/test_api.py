import pytest

import provenance_audit
from provenance_audit import AuditError, audit, find_definition, trace


def test_the_public_names():
    assert dir(provenance_audit) == [
        "AuditError",
        "__version__",
        "audit",
        "find_definition",
        "find_references",
        "trace",
        "trace_flow",
        "upgrade",
    ]


def test_results_have_the_fields_of_the_json_output(shop, where):
    assert audit(**where).model_dump(mode="json") == shop.run("--format", "json").json
    printed = shop.run("trace", "main", "--follow", "callees", "--format", "json").json
    assert trace("main", "callees", **where).model_dump() == printed


def test_it_prints_nothing_and_keeps_warnings_in_the_result(shop, capfd):
    policy = 'rules = [{ name = "http", forbid = ["htpx", "json"], level = "warning" }]'
    shop.write({"provenance-audit.toml": policy})
    report = audit(shop.root / "shop/app.py", env=shop.env, fail_on="warning")
    assert (report.summary.failed, [finding.line for finding in report.findings]) == (True, [1, 4])
    assert "did you mean `httpx`?" in report.diagnostics[-1].message
    assert capfd.readouterr() == ("", "")


def test_bad_input_raises(where):
    with pytest.raises(AuditError, match="no such file"):
        audit("nowhere", **where)
    with pytest.raises(ValueError, match="FILE:LINE:COLUMN"):
        find_definition("shop/app.py:4", **where)
    with pytest.raises(TypeError, match="enviroment"):
        audit(enviroment=".venv")
