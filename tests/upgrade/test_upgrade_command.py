"""`upgrade` as a command and as a function, and the same answer under `--base --fetch`."""

import pytest

import provenance_audit

OLD = """
    import warnings
    def smart_text(value):
        warnings.warn("smart_text() is deprecated in favor of smart_str().")
    def send(url, retries=0): ...
    def load(): ...
    class Frame:
        def append(self): ...
        def __getattr__(self, name): return self.columns[name]
"""
NEW = """
    from typing_extensions import deprecated
    def send(url): ...
    @deprecated("Use read.")
    def load(): ...
    class Frame:
        def __getattr__(self, name): return self.columns[name]
"""
MAIN = """\
    import acme
    acme.smart_text(1)
    acme.send("u", retries=1)
    acme.load()
    acme.Frame().append()
    acme.Frame().price
    acme.smart_text(2)  # provenance: ignore[missing-api]
    if hasattr(acme, "smart_text"):
        acme.smart_text(3)
"""


@pytest.fixture(autouse=True)
def project(scratch, versions):
    versions(OLD, NEW)
    scratch.write({"main.py": MAIN})


def test_each_finding_names_both_versions_and_the_librarys_advice(scratch):
    outcome = scratch.run("upgrade", "acme", "--format", "json")
    findings = outcome.json["findings"]
    assert outcome.status == 1
    assert [(each["line"], each["rule"], each["level"]) for each in findings] == [
        (2, "missing-api", "error"),
        (3, "wrong-arguments", "error"),
        (4, "deprecated-api", "warning"),
        (5, "missing-api", "error"),
    ]
    assert all("acme 1.0" in each["message"] and "acme 2.0" in each["message"] for each in findings)
    assert "in favor of smart_str()" in findings[0]["help"]


def test_it_says_what_it_could_not_check(scratch):
    text = scratch.run("upgrade", "acme==2.0").stdout
    assert "acme 1.0 to 2.0: checked 16 uses, and could not check 1; 1 would fail, but a guard" in text
    assert "a change of behaviour is beyond" in text


def test_a_break_under_a_broad_handler_is_a_note(scratch):
    scratch.write({"main.py": "import acme\ntry:\n    acme.smart_text(1)\nexcept Exception:\n    pass\n"})
    outcome = scratch.run("upgrade", "acme", "--format", "json")
    assert (outcome.status, [each["level"] for each in outcome.json["findings"]]) == (0, ["note"])


def test_fail_on_and_a_move_that_breaks_nothing(scratch):
    assert scratch.run("upgrade", "acme", "--fail-on", "never").status == 0
    outcome = scratch.run("upgrade", "acme==1.0", "--fail-on", "note")
    assert (outcome.status, "acme stays at 1.0" in outcome.stdout) == (0, True)


def test_with_nothing_installed_the_pins_are_today(scratch):
    assert scratch.findings("upgrade", "acme", "--no-env") == scratch.findings("upgrade", "acme") != []
    assert "needs today's versions" in scratch.run("upgrade", "acme", "--no-env", "--no-fetch").stderr


def test_the_function(scratch):
    report = provenance_audit.upgrade("acme==2.0", project=scratch.root, env=scratch.env)
    assert [finding.line for finding in report.findings] == [2, 3, 4, 5]
    with pytest.raises(provenance_audit.AuditError, match="does not use"):
        provenance_audit.upgrade(["other"], project=scratch.root, env=scratch.env)


def test_a_pin_of_what_the_library_requires_moves_with_it(scratch, index):
    scratch.install("web", "1.0", {"web.py": ""}, ["acme<2"])
    index.add("web", "2.0", {"web.py": ""}, ["acme>=2"])
    scratch.write({"requirements.txt": "web==1.0\nacme==1.0\n"})
    outcome = scratch.run("upgrade", "web")
    assert "the pin acme==1.0 at requirements.txt:2 conflicts, and must move too" in outcome.stdout
    assert "acme.smart_text does not exist in acme 2.0" in outcome.stdout


@pytest.mark.parametrize(
    ("targets", "message"),
    [
        ("", "name a distribution"),
        ("acme>=2", "write NAME or NAME==VERSION"),
        ("acme==1.0 acme==2.0", "named twice"),
        ("acmee", "did you mean `acme`"),
        ("leftover", "the project does not use leftover"),
        ("acme==9", "no version of acme==9"),
        ("acme==3.0", "conflicts with the project's Python"),
        ("acme==4.0", "conflicts with the project's other pins"),
        ("acme==5.0", "has no wheel"),
    ],
)
def test_bad_input(scratch, index, targets, message):
    scratch.install("leftover", "1.0", {"leftover.py": ""})
    scratch.install("util", "1.0", {"util.py": ""})
    scratch.write({"requirements.txt": "acme==1.0\nutil<2\n"})
    index.add("util", "2.0")
    index.add("acme", "3.0", python=">=3.99")
    index.add("acme", "4.0", requires=["util>=2"])
    index.add_source_release("acme", "5.0")
    outcome = scratch.run("upgrade", *targets.split())
    assert outcome.status == 2
    assert message in outcome.stderr


def test_a_change_that_moves_a_pin_gets_the_evidence_of_both_versions(scratch):
    scratch.commit()
    scratch.write({"requirements.txt": "acme==2.0\n"})
    scratch.commit()
    assert [line for _, _, line in scratch.findings("--fetch")] == [2, 3, 4]
    assert [line for _, _, line in scratch.findings("--fetch", "--base", "HEAD^")] == [2, 3, 4, 5]
    assert scratch.findings("--fetch", "--base", "HEAD") == []
