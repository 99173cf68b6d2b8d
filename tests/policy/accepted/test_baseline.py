import codecs
import json

import pytest

BASELINE = "provenance-baseline.json"


@pytest.fixture
def accepted(shop):
    assert shop.run("baseline").status == 0
    return shop


def test_accepted_findings_pass_and_are_counted(accepted):
    outcome = accepted.run("--format", "json")
    assert (outcome.status, outcome.json["findings"], outcome.json["summary"]["baselined"]) == (0, [], 1)


def test_the_stored_form_never_changes(accepted):
    assert (accepted.root / BASELINE).read_text().split("\n") == [
        "{",
        '  "version": 2,',
        '  "findings": [',
        '    {"path": "shop/cart.py", "rule": "sql", "scope": "total", '
        '"subject": "db.connect().execute()", "fingerprint": "883c0775ec2173a39c50ac7b7c9bcd31"}',
        "  ]",
        "}",
        "",
    ]


def test_it_survives_moved_lines_and_reformatting(accepted):
    moved = """
        from shop import db

        def other(): ...

        def total():
            (
                db
                .connect( )
                .execute('old',)
            )
    """
    accepted.write({"shop/cart.py": moved})
    assert accepted.findings() == []


def test_it_survives_a_file_system_that_decomposes_accents(shop):
    shop.write({"caf\u00e9.py": "import sqlite3\n"})
    shop.run("baseline")
    (shop.root / "caf\u00e9.py").rename(shop.root / "cafe\u0301.py")
    assert shop.findings() == []


def test_a_second_identical_violation_is_new(accepted):
    cart = (accepted.root / "shop/cart.py").read_text()
    accepted.write({"shop/cart.py": cart + '    db.connect().execute("old")\n'})
    assert accepted.findings() == [("sql", "shop/cart.py", 4)]


def test_a_mended_finding_leaves_a_stale_entry(accepted):
    accepted.write({"shop/cart.py": ""})
    assert accepted.findings() == [("unused-ignore", BASELINE, 4)]
    assert accepted.findings("shop/db.py") == []
    accepted.run("baseline")
    assert accepted.findings() == []


def test_an_entry_is_not_stale_while_its_file_is_broken(accepted):
    accepted.write({"shop/cart.py": "def total(:\n"})
    assert [rule for rule, _, _ in accepted.findings()] == ["unreadable-file"]


def test_entries_of_a_skipped_check_are_kept(scratch):
    scratch.write({"main.py": "import absent\n"})
    scratch.run("baseline")
    before = (scratch.root / BASELINE).read_text()
    assert "missing-dependency" in before
    assert scratch.findings("--no-env") == []
    scratch.run("baseline", "--no-env")
    assert (scratch.root / BASELINE).read_text() == before


def test_it_can_live_elsewhere(shop):
    shop.run("baseline", "--baseline", "../ci/accepted.json", cwd="shop")
    assert shop.run().status == 1
    assert shop.run("--baseline", "ci/accepted.json").status == 0
    assert "nowhere.json: cannot be read" in shop.run("--baseline", "nowhere.json").stderr


def test_another_file_is_not_overwritten(shop):
    before = (shop.root / "shop/db.py").read_text()
    assert shop.run("baseline", "--baseline", "shop/db.py").status == 2
    assert (shop.root / "shop/db.py").read_text() == before


@pytest.mark.parametrize(
    "save",
    [
        lambda text: codecs.BOM_UTF8 + text.replace("\n", "\r\n").encode(),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: json.dumps(json.loads(text), indent="\t", sort_keys=True).encode(),
        lambda text: text.replace('"}\n', '"},\n').encode(),
    ],
    ids=["bom-crlf", "utf-16", "cr", "reformatted", "last-comma"],
)
def test_it_is_read_as_people_save_it(accepted, save):
    accepted.write({BASELINE: save((accepted.root / BASELINE).read_text())})
    assert accepted.findings() == []


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "is not valid JSON"),
        ('{\n<<<<<<< HEAD\n"version": 1', "merge conflict"),
        ("[]", "has no `version`"),
        ("[" * 100_000, "has no `version`"),
        ('{"version": 3, "findings": []}', "has version 3"),
        ('{"version": 1}', "no list of `findings`"),
        ('{"version": 1, "findings": [{"path": 1}]}', "entry 1 of the baseline has no text under `path`"),
    ],
    ids=["empty", "conflict", "list", "deep", "newer", "no-findings", "bad-entry"],
)
def test_a_damaged_one_stops_the_audit(shop, text, cause):
    shop.write({BASELINE: text})
    outcome = shop.run()
    assert outcome.status == 2
    assert BASELINE in outcome.stderr
    assert cause in outcome.stderr


def test_a_damaged_one_can_be_written_again(shop):
    shop.write({BASELINE: "<<<<<<< HEAD\n"})
    shop.run("baseline")
    assert shop.findings() == []
