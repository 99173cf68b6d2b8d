"""--base REF."""

import pytest


@pytest.fixture
def committed(shop):
    shop.commit()
    return shop


def test_old_findings_pass_and_are_counted(committed):
    outcome = committed.run("--base", "HEAD", "--format", "json")
    assert (outcome.status, outcome.json["findings"], outcome.json["summary"]["preexisting"]) == (0, [], 1)


def test_of_two_alike_the_one_that_was_added_is_new(committed):
    cart = (committed.root / "shop/cart.py").read_text()
    committed.write({"shop/cart.py": cart.replace("():\n", '():\n    db.connect().execute("new")\n')})
    assert committed.findings("--base", "HEAD") == [("sql", "shop/cart.py", 3)]


def test_a_change_can_cause_a_finding_in_a_file_that_it_did_not_touch(shop):
    leaking = (shop.root / "shop/db.py").read_text()
    shop.write(
        {"shop/db.py": "class Db:\n    def execute(self, sql): ...\ndef connect():\n    return Db()\n"}
    )
    shop.commit()
    shop.write({"shop/db.py": leaking})
    shop.commit()
    assert shop.findings("--base", "HEAD^") == [("sql", "shop/cart.py", 3)]


def test_a_moved_file_keeps_its_old_findings(committed):
    committed.git("mv", "shop/cart.py", "shop/basket.py")
    assert committed.findings("--base", "main") == []


def test_a_change_can_add_a_rule_that_old_code_breaks(shop):
    policy = (shop.root / "provenance-audit.toml").read_text()
    shop.write({"provenance-audit.toml": ""})
    shop.commit()
    shop.write(
        {"provenance-audit.toml": policy.replace('"shop.db"', '"shop.db", "shop.new"'), "shop/new.py": ""}
    )
    assert shop.findings("--base", "HEAD") == []


def test_everything_is_new_after_a_commit_with_no_python(scratch):
    scratch.commit()
    scratch.write({"main.py": "import absent\n"})
    assert scratch.findings("--base", "HEAD") == [("missing-dependency", "main.py", 1)]


def test_the_project_can_lie_below_the_repository(scratch):
    policy = 'rules = [{ name = "sql", forbid = ["sqlite3"] }]'
    scratch.write({"service/provenance-audit.toml": policy, "service/old.py": "import sqlite3\n"})
    scratch.commit()
    scratch.write({"service/new.py": "import sqlite3\n"})
    assert scratch.findings("service", "--base", "HEAD") == [("sql", "new.py", 1)]


def test_an_editable_install_leads_to_the_old_code(scratch):
    scratch.write(
        {
            "provenance-audit.toml": 'rules = [{ name = "sql", forbid = ["sqlite3"], inside = ["app"] }]',
            "odd/place/store.py": "def connect(): ...\n",
            "app/main.py": "import store\nstore.connect().execute('')\n",
        }
    )
    (scratch.site_packages / "project.pth").write_text(f"{scratch.root / 'odd/place'}\n")
    scratch.commit()
    scratch.write({"odd/place/store.py": "import sqlite3\ndef connect():\n    return sqlite3.connect('')\n"})
    assert scratch.findings("--base", "HEAD") == [("sql", "app/main.py", 2)]


def test_it_works_with_a_baseline(committed):
    committed.write({"shop/accepted.py": "import sqlite3\n"})
    committed.run("baseline")
    committed.write({"shop/new.py": "import sqlite3\n"})
    assert committed.findings("--base", "HEAD") == [("sql", "shop/new.py", 1)]


def test_the_working_tree_and_the_repository_stay_as_they_were(committed):
    committed.write({"shop/staged.py": "import sqlite3\n", "shop/untracked.py": ""})
    committed.git("add", "shop/staged.py")

    def contents():
        return {path: path.read_bytes() for path in committed.root.rglob("*") if path.is_file()}

    before = contents()
    assert committed.findings("--base", "HEAD") == [("sql", "shop/staged.py", 1)]
    assert contents() == before


def test_the_variables_of_a_git_hook_do_not_mislead_it(committed, monkeypatch):
    monkeypatch.setenv("GIT_DIR", "elsewhere")
    monkeypatch.setenv("GIT_INDEX_FILE", "elsewhere/index")
    assert committed.findings("--base", "HEAD") == []


def test_a_shallow_clone_is_told_how_to_fetch_the_ref(committed):
    committed.commit()
    committed.git("clone", "--quiet", "--depth=1", committed.root.as_uri(), "../clone")
    outcome = committed.run("--base", "HEAD^1", cwd="../clone")
    assert outcome.status == 2
    assert "shallow clone" in outcome.stderr
    assert "git fetch --deepen=1" in outcome.stderr


@pytest.mark.parametrize("ref", ["nowhere", "--output=x", ""])
def test_an_unknown_ref_is_refused(committed, ref):
    outcome = committed.run(f"--base={ref}")
    assert outcome.status == 2
    assert "--base" in outcome.stderr


def test_it_needs_a_repository(shop):
    assert "is not in a git repository" in shop.run("--base", "HEAD").stderr
