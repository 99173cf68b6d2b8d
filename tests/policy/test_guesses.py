"""Nothing that reads a call takes a guessed owner for a traced one."""

import tomllib

import pytest

USE = """
import frames
def use(table, thing):
    table.dropna()
    thing.frobnicate()
"""


@pytest.fixture
def project(scratch):
    scratch.install("frames", "1.0", {"frames/__init__.py": "class Frame:\n    def dropna(self): ...\n"})
    # Nothing is guessed in a small project.
    scratch.write({"main.py": USE.lstrip(), **{f"module{number}.py": "" for number in range(10)}})
    return scratch


def test_unresolved_call_makes_a_guess_a_note_at_any_level(project):
    project.write({"provenance-audit.toml": 'checks = { unresolved-call = "error" }'})
    findings = project.run("--format", "json").json["findings"]
    assert [(finding["level"], finding["message"]) for finding in findings] == [
        ("note", "the owner of table.dropna() is only guessed to be frames"),
        ("error", "the owner of thing.frobnicate() is unknown"),
    ]


def test_the_note_needs_no_report_that_lists_calls(project):
    assert "only guessed to be frames" in project.run("--fail-on", "unresolved-call").stdout


def test_explain_calls_it_a_guess(project):
    answer = project.run("explain", "main.py:3").stdout
    assert "frames, from frames 1.0 (a guess)" in answer
    assert "the owner is guessed from the names used on the value: dropna" in answer
    assert "to settle it: annotate the parameter" in answer
    assert "table.dropna()  (a guess, confidence 0.8)" in project.run("explain", "--library", "frames").stdout


def test_the_html_report_gives_the_grounds(project):
    assert "guessed from the names used on the value: dropna" in project.run("--format", "html").stdout


def test_init_counts_no_guess_as_a_use(project):
    project.write(
        {
            "source.py": "import frames\ndef load():\n    return frames.load()\n",
            "main.py": "import source\nsource.load().strip()\n",
        }
    )
    project.install("frames", "1.0", {"frames/__init__.py": "from frames._native import load\n"})
    calls = project.run("main.py", "--format", "json").json["calls"]
    assert "GUESS" in [call["reason"] for call in calls]
    assert project.run("init", "--all").status == 0
    policy = tomllib.loads((project.root / "provenance-audit.toml").read_text())
    assert [rule["outside"] for rule in policy["rules"]] == [["source"]]
