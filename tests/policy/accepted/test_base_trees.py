"""--base on trees and clones as teams have them."""

import json
import os
import sys

import pytest

from provenance_audit.tracing.session import Session

POLICY = 'rules = [{ name = "sql", forbid = ["sqlite3"], outside = ["store"] }]'
STORE = "import sqlite3\ndef connect():\n    return sqlite3.connect('')\n"
LEAK = "from store import connect\nconnect().execute('old')\n"
MORE = "connect().commit()\n"


@pytest.fixture
def app(scratch):
    scratch.write({"provenance-audit.toml": POLICY, "store.py": STORE, "a.py": LEAK})
    return scratch


def new(scratch, *arguments, base="HEAD", **options):
    return [(path, line) for _, path, line in scratch.findings("--base", base, *arguments, **options)]


def fork(app, on_main, on_branch):
    app.commit()
    app.git("branch", "feature")
    app.write(on_main)
    app.commit()
    app.git("checkout", "--quiet", "feature")
    app.write(on_branch)
    app.commit()


def test_a_branch_is_not_blamed_for_what_main_has_mended(app):
    fork(app, {"a.py": ""}, {"b.py": ""})
    assert new(app, base="main") == []


def test_a_branch_does_not_hide_behind_what_main_has_added(app):
    fork(app, {"a.py": LEAK + MORE}, {"a.py": LEAK + MORE, "b.py": ""})
    assert new(app, base="main") == [("a.py", 3)]


def test_what_a_merge_in_progress_brings_from_main_is_not_new(app):
    fork(app, {"a.py": LEAK + MORE}, {"b.py": ""})
    app.git("merge", "--quiet", "--no-commit", "main")
    assert new(app, base="main") == []


def test_a_shallow_clone_that_hides_the_fork_point_says_so(app):
    fork(app, {"c.py": ""}, {"b.py": ""})
    app.git("clone", "--quiet", "--depth=1", "--no-single-branch", app.root.as_uri(), "../clone")
    outcome = app.run("--base", "origin/main", cwd="../clone")
    assert (outcome.status, "this shallow clone hides the fork point" in outcome.stderr) == (0, True)


@pytest.mark.parametrize("where", [".gitignore", ".git/info/exclude"])
@pytest.mark.parametrize("generated", ["store.py", "store/__init__.py"])
def test_an_ignored_module_is_there_in_both_trees(app, where, generated):
    (app.root / "store.py").unlink()
    app.git("init", "--quiet", "--initial-branch=main")
    app.write({generated: STORE, where: f"/{generated.partition('/')[0]}\n"})
    app.commit()
    app.write({"a.py": LEAK + MORE})
    assert new(app) == [("a.py", 3)]


def test_what_gits_own_exclude_file_ignores_is_not_reported_in_a_worktree_either(app):
    app.commit()
    app.git("worktree", "add", "--quiet", "../second")
    app.write({".git/info/exclude": "mine.py\na.py\n", "mine.py": LEAK, "../second/mine.py": LEAK})
    assert app.findings() == app.findings(cwd="../second") == [("sql", "a.py", 2)]


@pytest.mark.skipif(os.name == "nt", reason="needs links")
def test_a_link_leads_to_the_old_file_also_outside_the_project(scratch, tmp_path):
    scratch.write({"app/provenance-audit.toml": POLICY, "app/store.py": STORE, "../far.py": LEAK})
    scratch.write({"shared/one.py": LEAK, "shared/pack/two.py": LEAK})
    for name, target in (
        ("one.py", "../shared/one.py"),
        ("pack", "../shared/pack"),
        ("far.py", "../../far.py"),
    ):
        (scratch.root / "app" / name).symlink_to(target)
    scratch.commit()
    assert (len(scratch.findings("app")), new(scratch, "app")) == (3, [])
    scratch.write({"shared/one.py": LEAK + MORE, "shared/pack/two.py": LEAK + MORE})
    assert new(scratch, "app") == [("one.py", 3), ("pack/two.py", 3)]


def test_a_file_is_read_as_its_filter_checks_it_out(app):
    reverse = f'"{sys.executable}" -c "import sys; sys.stdout.write(sys.stdin.read()[::-1])"'
    app.git("init", "--quiet", "--initial-branch=main")
    for direction in ("clean", "smudge"):
        app.git("config", f"filter.turned.{direction}", reverse)
    app.write({".gitattributes": "a.py filter=turned\n"})
    app.commit()
    assert new(app) == []
    app.write({"a.py": LEAK + MORE})
    assert new(app) == [("a.py", 3)]


@pytest.mark.parametrize("flag", ["--assume-unchanged", "--skip-worktree"])
def test_an_edit_that_git_was_told_to_overlook_is_new(app, flag):
    app.commit()
    app.git("update-index", flag, "a.py")
    app.write({"a.py": LEAK + MORE})
    assert new(app) == [("a.py", 3)]


@pytest.mark.parametrize(("before", "after"), [("service", "api"), (".", "backend"), ("backend", ".")])
def test_a_project_that_moves_keeps_its_old_findings(scratch, before, after):
    files = {"provenance-audit.toml": POLICY, "store.py": STORE, "a.py": LEAK}
    scratch.write({f"{before}/{name}": text for name, text in files.items()})
    scratch.commit()
    scratch.git("rm", "--quiet", "-r", ".")
    scratch.write({f"{after}/{name}": text for name, text in (files | {"a.py": LEAK + MORE}).items()})
    assert new(scratch, after) == [("a.py", 3)]


def test_a_copy_of_a_project_is_all_new(scratch):
    files = {"provenance-audit.toml": POLICY, "store.py": STORE, "a.py": LEAK}
    scratch.write({f"first/{name}": text for name, text in files.items()})
    scratch.commit()
    scratch.write({f"second/{name}": text for name, text in files.items()})
    assert new(scratch, "second") == [("a.py", 2)]


def test_a_package_that_is_renamed_in_the_policy_too_keeps_its_old_findings(app):
    policy = 'rules = [{{ name = "sql", forbid = ["sqlite3"], inside = ["{}"] }}]'
    app.write({"provenance-audit.toml": policy.format("web"), "web/views.py": LEAK})
    app.commit()
    (app.root / "web").rename(app.root / "site_")
    app.write({"provenance-audit.toml": policy.format("site_")})
    assert new(app) == []
    app.git("mv", "a.py", "site_/a.py")  # from where the rule did not hold
    assert new(app) == [("site_/a.py", 2)]


def test_a_renamed_function_or_variable_is_not_new_and_a_move_to_another_function_is(app):
    code = "from store import connect\ndef one():\n    db = connect()\n    db.commit()\ndef two(): ...\n"
    app.write({"a.py": code})
    app.commit()
    for old, renamed in (("one", "first"), ("db", "connection")):
        app.write({"a.py": code.replace(old, renamed)})
        assert new(app) == []
    app.write({"a.py": code.replace("one", "_").replace("two", "one").replace("def _", "def two")})
    assert new(app) == [("a.py", 4)]


def test_a_partial_clone_fetches_the_changed_sources_at_once_and_no_data(app):
    for round_ in "12":
        app.write({f"data/{number}.csv": f"{round_} {number}" for number in range(5)})
        app.write({f"m{number}.py": f"{LEAK}# {round_} {number}" for number in range(5)})
        app.commit()
    app.git("config", "uploadpack.allowFilter", "true")
    app.git("clone", "--quiet", "--filter=blob:none", app.root.as_uri(), "../clone")
    packs = app.root / "../clone/.git/objects/pack"
    before = len(list(packs.glob("*.pack")))
    assert new(app, base="HEAD^", cwd="../clone") == []
    assert len(list(packs.glob("*.pack"))) == before + 1
    assert app.git("-C", "../clone", "rev-list", "--objects", "--missing=print", "HEAD").count("?") == 5


@pytest.mark.parametrize("flags", [[], ["--no-cache"]])
def test_of_the_old_tree_only_what_the_change_reaches_is_traced(app, monkeypatch, flags):
    app.write({f"m{number}.py": LEAK for number in range(5)})
    app.commit()
    app.write({"a.py": LEAK + MORE})
    traced, trace = [], Session.trace
    monkeypatch.setattr(
        Session, "trace", lambda self, paths, *rest: traced.extend(paths) or trace(self, paths, *rest)
    )
    assert new(app, *flags) == [("a.py", 3)]
    assert [path for path in set(traced) if traced.count(path) > 1] == ["a.py"]


@pytest.fixture
def pinned(scratch, index):
    index.add("net", "1.0", {"net/__init__.py": "def old(): ...\n"}, ["part"])
    index.add("net", "2.0", {"net/__init__.py": ""})
    index.add("part", "1.0")
    scratch.write({"requirements.txt": "net==1.0", "a.py": "import net, part\nnet.old()\nnet.never()\n"})
    scratch.commit()
    scratch.write({"requirements.txt": "net==2.0"})
    return scratch


def test_each_tree_is_read_with_its_own_pins(pinned):
    expected = [("missing-dependency", "a.py", 1), ("missing-api", "a.py", 2)]
    assert pinned.findings("--fetch", "--base", "HEAD") == expected


def test_with_one_environment_a_moved_pin_answers_for_all_that_its_library_lacks(pinned):
    pinned.install("net", "2.0", {"net/__init__.py": ""})
    assert new(pinned) == [("a.py", 2), ("a.py", 3)]
    pinned.commit()
    assert new(pinned) == []


def test_a_change_can_mend_a_pin_that_cannot_be_fetched(pinned):
    pinned.write(
        {"requirements.txt": "net==9", "a.py": "import net, sqlite3", "provenance-audit.toml": POLICY}
    )
    pinned.write({"store.py": ""})
    pinned.commit()
    pinned.write({"requirements.txt": "net==2.0"})
    outcome = pinned.run("--fetch", "--base", "HEAD")
    assert (outcome.status, "in the old tree, cannot fetch net 9" in outcome.stderr) == (0, True)


@pytest.mark.parametrize(
    ("before", "after", "is_new"),
    [
        ("net==2.0", "net==1.0", True),
        ("net>=2", "net", True),
        ("other", "other\nnet", True),
        ("net==1.0", "other\nnet==1.0", False),
        ("net", "net==1.0", False),
        ("net==2.0", "net==2.0", False),
    ],
)
def test_an_advisory_is_new_if_the_old_tree_cannot_have_had_that_version(scratch, before, after, is_new):
    scratch.write({"requirements.txt": before, "a.py": "import net, other"})
    scratch.commit()
    flawed = {"name": "net", "version": "1.0", "vulns": [{"id": "EXAMPLE-1"}]}
    scratch.write({"requirements.txt": after, "audit.json": json.dumps({"dependencies": [flawed]})})
    found = scratch.findings("--no-env", "--base", "HEAD", "--advisories", "audit.json")
    assert [rule for rule, _, _ in found] == ["vulnerable-dependency"] * is_new
