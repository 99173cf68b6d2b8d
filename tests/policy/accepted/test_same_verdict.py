"""One baseline and one set of ignores, for runs with the libraries and without."""

import json
from pathlib import Path

import pytest

from provenance_audit.policy.accepted.fingerprints import Identity

BASELINE = "provenance-baseline.json"
# What e8c1d80 wrote for the `views` project, with its environment.
FORMAT_1 = (Path(__file__).parent / "baseline-format-1.json").read_text(encoding="utf-8")

ORM = {
    "orm/__init__.py": "from orm.session import Session, Rows\ndef select(): ...\n",
    "orm/session.py": """
        class Rows:
            def first(self) -> str: ...
            def delete(self): ...
        class Session:
            def commit(self): ...
            def close(self): ...
            def rows(self) -> Rows: ...
        """,
}
VIEWS = """\
import store, stray
from orm import select
def save():
    store.db.commit()
    store.db.commit()
    return store.db.rows().first()
def reads():
    store.name().strip()
def reaches():
    store.other().rows()
"""
PROJECT = {
    "provenance-audit.toml": 'rules = [{ name = "orm", forbid = ["orm"], inside = ["views"] }]',
    "requirements.txt": "orm\nhelper\n",
    "store.py": """
        import helper
        from orm.session import Session
        db = Session()
        def name(): return db.rows().first()
        def other(): return helper.session()
        """,
    "views.py": VIEWS,
}


@pytest.fixture
def views(scratch):
    """Only the libraries show that `reaches` breaks the rule, and that `reads` does not."""
    scratch.install("orm", "1.0", ORM)
    scratch.install("helper", "1.0", {"helper.py": "import orm\ndef session() -> orm.Session: ...\n"})
    scratch.write(PROJECT)
    return scratch


def edit(scratch, old, new):
    assert old in VIEWS
    scratch.write({"views.py": VIEWS.replace(old, new, 1)})


def fingerprints(scratch, *arguments):
    findings = scratch.run("--format", "json", *arguments).json["findings"]
    return {finding["line"]: finding["fingerprint"] for finding in findings}


def test_a_finding_has_one_fingerprint_with_the_libraries_and_without(views):
    seeing, blind = fingerprints(views), fingerprints(views, "--no-env")
    assert (sorted(seeing), sorted(blind)) == ([1, 2, 4, 5, 6, 10], [1, 2, 4, 5, 6, 8])
    assert all(seeing[line] == blind[line] for line in seeing.keys() & blind.keys())


def test_a_baseline_written_with_the_libraries_holds_without_them(views):
    assert "with 6 findings, and 1 more that only another kind of run reports" in views.run("baseline").stderr
    assert views.findings() == views.findings("--no-env") == []
    entries = json.loads((views.root / BASELINE).read_text())["findings"]
    when = {entry["subject"]: entry["when"] for entry in entries if "when" in entry}
    assert when == {"store.other().rows()": "with orm", "store.name().strip()": "without libraries"}


def test_one_written_without_them_has_no_stale_entry_with_them(views):
    views.run("baseline", "--no-env")
    assert views.findings() == [("orm", "views.py", 10)]


def test_an_entry_is_not_stale_where_its_library_is_not_installed(views, tmp_path):
    views.run("baseline")
    (tmp_path / "bare/site-packages").mkdir(parents=True)
    assert views.findings("--env", tmp_path / "bare/site-packages") == []


@pytest.mark.parametrize("flags", [[], ["--no-env"]])
@pytest.mark.parametrize("code", ["store.other().rows()", "store.name().strip()", "store.db.commit()"])
def test_any_run_calls_an_entry_stale_once_its_code_is_gone(views, flags, code):
    views.run("baseline")
    edit(views, code, "pass")
    assert [rule for rule, _, _ in views.findings(*flags)] == ["unused-ignore"]


def test_a_string_with_no_indentation_does_not_hide_the_code_after_it(views):
    edit(views, "def reaches():\n", "def reaches():\n    '''\nText.\n'''\n")
    views.run("baseline")
    assert views.findings("--no-env") == []


def test_writing_it_again_without_the_libraries_loses_nothing(views):
    views.run("baseline")
    before = (views.root / BASELINE).read_text()
    views.run("baseline", "--no-env")
    assert (views.root / BASELINE).read_text() == before


def test_another_call_at_the_end_of_an_accepted_chain_is_new(views):
    views.run("baseline")
    edit(views, "rows().first()", "rows().delete()")
    assert ("orm", "views.py", 6) in views.findings()


def test_ignores_that_were_written_with_the_libraries_hold_without_them(views):
    code = "import store\nimport stray  # provenance: ignore[missing-dependency]\n"
    views.write({"views.py": f"{code}store.other().rows()  # provenance: ignore[orm]\n"})
    assert views.findings() == views.findings("--no-env") == []
    views.write({"views.py": f"{code}x = 1  # provenance: ignore[orm]\n"})
    assert views.findings("--no-env") == [("unused-ignore", "views.py", 3)]


def test_format_1_hides_what_it_hid(views):
    views.write({BASELINE: FORMAT_1})
    assert views.findings() == []
    assert views.findings("--no-env") == [("orm", "views.py", 8)]  # a note that it never had


@pytest.mark.parametrize(
    ("old", "new", "line"),
    [
        ("    store.db.commit()\n", "    store.db.commit()\n" * 2, 6),
        ("store.db.commit()", "store.db.close()", 4),
        ("store.name().strip()", "store.db.commit()", 8),
        ("store.other().rows()", "select()", 10),
        ("import store, stray", "import store, other", 1),
    ],
)
def test_format_1_hides_nothing_more(views, old, new, line):
    views.write({BASELINE: FORMAT_1})
    edit(views, old, new)
    assert [number for _, path, number in views.findings() if path == "views.py"] == [line]


def test_format_1_holds_when_a_symbol_gets_another_name(views):
    views.write({BASELINE: FORMAT_1})
    moved = ORM["orm/session.py"].replace("Session", "Unit") + "Session = Unit\n"
    views.install("orm", "1.0", ORM | {"orm/session.py": moved})
    assert views.findings() == []


def test_writing_format_1_again_keeps_what_this_run_cannot_check(views):
    views.write({BASELINE: FORMAT_1})
    views.run("baseline", "--no-env")
    assert '"version": 2' in (views.root / BASELINE).read_text()
    assert views.findings() == views.findings("--no-env") == []


@pytest.mark.parametrize(
    ("ids", "is_accepted"),
    [(["PYSEC-1", "CVE-1"], True), (["GHSA-1"], True), (["PYSEC-1", "GHSA-1"], True), (["CVE-2"], False)],
)
def test_an_advisory_is_accepted_under_any_of_its_ids(views, ids, is_accepted):
    def advise(first, *aliases):
        flawed = {"name": "orm", "version": "1.0", "vulns": [{"id": first, "aliases": aliases}]}
        views.write({"audit.json": json.dumps({"dependencies": [flawed]})})
        return "--advisories", "audit.json"

    views.run("baseline", *advise("CVE-1", "GHSA-1"))
    assert (views.findings(*advise(*ids), "--no-env") == []) == is_accepted


@pytest.mark.parametrize(
    ("symbol", "code", "is_hidden"),
    [
        ("orm.commit", "store.db.commit()", True),
        ("orm.session.Base.objects.commit", "store.db.commit()", True),
        ("orm.Session.rows.first", "store.db.rows().first()", True),
        ("helper.session.rows", "store.other().rows()", True),
        ("orm", "store.Session()", True),
        ("orm._Made", "store.Session()", True),
        ("orm", "store.db.commit()", False),
        ("orm.Rows", "store.Session()", False),
        ("orm.Session.select", "store.select()", False),
        ("unused.Session.commit", "store.db.commit()", False),
    ],
)
def test_which_old_symbols_can_be_todays_use(views, symbol, code, is_hidden):
    key = Identity("views.py", "orm", "f", symbol)
    entry = key._asdict() | {"fingerprint": key.fingerprint(0)}
    views.write({BASELINE: json.dumps({"version": 1, "findings": [entry]})})
    views.write({"views.py": f"import store\ndef f():\n    {code}\n"})
    views.write({"store.py": PROJECT["store.py"] + "from orm import select\n"})
    assert (views.findings() == []) == is_hidden
