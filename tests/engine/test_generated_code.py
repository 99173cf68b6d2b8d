"""Generated code is traced to its end, or refused with the reason. Either way it hides nothing else."""

import pytest
from generated import SHAPES

from provenance_audit.classify.ownership import sites
from provenance_audit.index.text import limits, source
from provenance_audit.resolve.core import memo

HTTPX = {
    "httpx/__init__.py": "class Client:\n    def get(self, url): ...\n    def copy(self) -> 'Client': ...\n"
}
POLICY = 'rules = [{ name = "http", forbid = ["httpx.Client.get"] }]'
OTHER = "import httpx\nhttpx.Client().get('u')\n"


def findings(scratch, code):
    scratch.install("httpx", "1.0", HTTPX)
    scratch.write({"provenance-audit.toml": POLICY, "big.py": code, "other.py": OTHER})
    found = scratch.run("--no-cache", "--format", "json").json["findings"]
    assert ("http", "other.py") in [(each["rule"], each["path"]) for each in found]
    return [each for each in found if each["path"] == "big.py"]


@pytest.mark.parametrize("shape", SHAPES)
def test_a_long_chain_is_followed_to_its_end(scratch, shape):
    assert [each["rule"] for each in findings(scratch, shape(400))] == ["http"]


@pytest.mark.parametrize(
    ("module", "limit", "code", "cause"),
    [
        (source, "MAX_SOURCE_BYTES", "x = 1\n" * 200_000, "larger than the limit"),
        (limits, "MAX_PUNCTUATION", "x = 1\n" * 600_000, "operators, brackets and lines"),
    ],
    ids=["bytes", "punctuation"],
)
def test_a_file_past_a_limit_of_size_is_refused(scratch, monkeypatch, module, limit, code, cause):
    monkeypatch.setattr(module, limit, 1_000_000)
    (finding,) = findings(scratch, code)
    assert finding["rule"] == "unreadable-file" and cause in finding["message"]


def test_too_many_calls_are_refused(scratch, monkeypatch):
    monkeypatch.setattr(limits, "MAX_CALLS", 10)
    (finding,) = findings(scratch, "f()\n" * 11)
    assert "limit of 10 calls" in finding["message"]


def test_brackets_past_the_limit_are_refused(scratch):
    (finding,) = findings(scratch, "x = " + "[" * 5000 + "]" * 5000)
    assert "brackets nest deeper" in finding["message"]


def test_binary_content_is_refused(scratch):
    (finding,) = findings(scratch, bytes(range(256)) * 10)
    assert "null bytes" in finding["message"]


def test_a_trace_that_runs_out_of_steps_is_reported(scratch, monkeypatch):
    monkeypatch.setattr(memo, "MAX_STEPS", 300)
    (finding,) = findings(scratch, SHAPES[2](1000))
    assert finding["rule"] == "unreadable-file" and "too many steps" in finding["message"]


def test_a_fault_in_tracing_one_file_is_a_finding(scratch, monkeypatch):
    real = sites.Sites.callee
    monkeypatch.delenv("PROVENANCE_AUDIT_DEBUG")
    monkeypatch.setattr(
        sites.Sites, "callee", lambda self, call: real(self, call) if self.file.module != "big" else [][0]
    )
    (finding,) = findings(scratch, "f()\n")
    assert finding["rule"] == "unreadable-file" and "IndexError" in finding["message"]
