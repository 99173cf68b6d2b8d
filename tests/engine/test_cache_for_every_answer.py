"""Every report and every query comes out of the cache as it does from a fresh run, and costs what changed."""

import os
import random
import re

import pytest
from moves import LIBRARY, MOVES, program
from small_edits import edited

from provenance_audit.reports import FORMATS
from provenance_audit.tracing import ledger, run, session, update

POLICY = """rules = [
    { name = "fence", forbid = ["marked", "marked.Clint"], outside = ["part0"], indirect = true },
]"""
QUERIES = [
    ["trace", "Decoy.send", "marked.Client.send", "marked.Client", "--follow", "callers", "--format", "json"],
    ["trace", "part0", "Decoy", "--follow", "imported_by,subclasses,callees", "--format", "json"],
    ["flow", "app.main", "--cross-module", "--format", "json"],
    ["references", "part0.Decoy", "--format", "json"],
    ["definition", "app.py:1:6"],
    ["explain", "--library", "marked"],
]


def answers(scratch, *options):
    folder = scratch.root.parent / "reports"
    scratch.run(*[f"--report={name}={folder / name}" for name in FORMATS], *options)
    found = {name: (folder / name).read_bytes() for name in FORMATS}
    return found | {" ".join(query): scratch.run(*query, *options).stdout for query in QUERIES}


def fresh_answers(scratch):
    """With the indexes kept, since to read typeshed again for each would take most of the time."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(run, "read_ledger", lambda *_: ledger.Ledger())
        patch.setattr(run, "write_ledger", lambda *_: None)
        return answers(scratch)


@pytest.fixture
def marked(scratch):
    scratch.install("marked", "1.0", {"marked/__init__.py": LIBRARY})
    scratch.write({"provenance-audit.toml": POLICY})
    return scratch


@pytest.fixture
def traced(monkeypatch):
    """The paths that have been traced in this process, for the audit or for a query."""
    paths, real = [], session.Session.trace
    monkeypatch.setattr(
        session.Session,
        "trace",
        lambda self, batch, request: paths.extend(batch) or real(self, batch, request),
    )
    return paths


@pytest.mark.parametrize("seed", range(int(os.environ.get("CACHE_SEEDS", 2))))
def test_any_series_of_small_edits_gives_the_bytes_of_fresh_runs(marked, seed):
    rng = random.Random(seed)
    files = program(rng.choices(list(MOVES), k=4), apart=True)
    reports = set()
    for _ in range(6):
        marked.write(files)
        cached = answers(marked)
        assert cached == fresh_answers(marked)
        reports.add(cached["json"])
        path = rng.choice(sorted(files))
        files[path] = edited(rng, files[path], "marked")
    assert len(reports) > 2


def test_workers_and_no_cache_give_the_same_bytes(marked, monkeypatch):
    marked.write(program(["with", "closure", "queue"], apart=True))
    alone = answers(marked, "--jobs", "1")
    monkeypatch.setattr(update, "FILES_PER_WORKER", 1)
    monkeypatch.setattr(update, "_BATCH", 2)
    monkeypatch.setattr("test_cache_for_every_answer.QUERIES", QUERIES[:1])
    shared_out = answers(marked, "--jobs", "2", "--no-cache")
    assert shared_out == {name: alone[name] for name in shared_out}


LOW = """\
from os import getcwd
import marked
def other():
    return 1
class Gateway:
    def connect(self):
        client = marked.Client()
        return client
"""
FILES = {"part0.py": LOW, "app.py": "from part0 import Gateway\nGateway().connect().send()\n"}


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("import marked\n", "import marked\nimport json\njson.loads('1')\n"),
        ("import getcwd", "import getcwd, getpid"),
        ("    return 1", "    print()\n    return 2"),
        ("        client =", "        print(self)\n        client ="),
        ("        return client", "        # the only one\n\n        return client"),
    ],
    ids=["an import and a call", "a wider import", "another function", "a statement", "a comment"],
)
def test_a_chain_through_an_edited_file_moves_with_its_lines(marked, traced, old, new):
    marked.write(FILES)
    marked.run("--format", "json")
    traced.clear()
    marked.write({"part0.py": LOW.replace(old, new)})
    cached = marked.run("--format", "json")
    assert traced == ["part0.py"]
    assert cached.stdout == marked.run("--format", "json", "--no-cache").stdout
    steps = cached.json["findings"][0]["chain"]
    lines = LOW.replace(old, new).splitlines()
    assert "client =" in next(lines[step["line"] - 1] for step in steps if step["symbol"] == "client")


def test_a_class_that_a_docstring_comes_to_name_reaches_other_files(marked):
    keeper = 'import marked\nclass Keeper:\n    def keep(self, it):\n        """{}"""\n        self.it = it\n'
    marked.write({"app.py": "from part0 import Keeper\nKeeper().it.send()\n"})
    reports = set()
    for text in ("Keeps it.", "Keeps it.\n\n        :type it: marked.Client\n        "):
        marked.write({"part0.py": keeper.format(text)})
        reports.add(report := marked.run("--format", "json").json["calls"][1]["top_library"])
        assert report == marked.run("--format", "json", "--no-cache").json["calls"][1]["top_library"]
    assert "marked" in reports and len(reports) == 2


def test_a_query_that_is_asked_again_traces_nothing(marked, traced):
    marked.write(FILES)
    query = ["trace", "Gateway.connect", "--follow", "callers"]
    first = marked.run(*query).stdout
    assert re.search(r"\bapp\b", first)
    traced.clear()
    assert marked.run(*query).stdout == first
    assert not traced


def test_a_run_with_nothing_changed_looks_up_no_name_again(marked, monkeypatch):
    marked.write(FILES)
    first = marked.run().stderr
    assert "did you mean `marked.Client`" in first
    with monkeypatch.context() as patch:
        patch.setattr(session, "Session", None)
        assert marked.run().stderr == first
    marked.install("marked", "1.0", {"marked/__init__.py": f"{LIBRARY}class Clint: ...\n"})
    assert "did you mean" not in marked.run().stderr


@pytest.mark.parametrize("harm", [os.unlink, lambda path: path.write_bytes(path.read_bytes()[:-1])])
def test_a_listing_that_is_lost_or_damaged_is_written_again(marked, traced, tmp_path, harm):
    marked.write(FILES)
    options = ["--format", "json", "--cache-dir", tmp_path / "cache"]
    first = marked.run(*options).stdout
    [listing] = [path for path in tmp_path.glob("cache/*/*.entry") if b'"defined_in"' in path.read_bytes()]
    harm(listing)
    assert [marked.run(*options).stdout for _ in range(2)] == [first, first]
    traced.clear()
    assert marked.run(*options).stdout == first
    assert listing.exists() and not traced


SEARCHED = {
    "part0.py": "class Store:\n    def get(self, client):\n        client.send()\n",
    "app.py": "import marked\nfrom part0 import Store\nStore().get(marked.Client())\n",
    "other.py": "def size(table):\n    return 1\n",
}


@pytest.mark.parametrize(
    ("added", "expected"),
    [
        ("import os\nos.environ.get('HOME')\n", ["other.py"]),
        ("from part0 import Store\nStore().get(1)\n", ["other.py", "part0.py"]),
    ],
    ids=["of another method", "of this one"],
)
def test_a_new_call_reaches_a_method_only_if_the_search_for_its_callers_finds_it(
    marked, traced, added, expected
):
    marked.write(SEARCHED)
    marked.run()
    traced.clear()
    marked.write({"other.py": SEARCHED["other.py"] + added})
    marked.run()
    assert sorted(traced) == expected


def test_a_search_that_came_out_the_same_still_sees_the_next_edit(marked):
    marked.write({**SEARCHED, "app.py": "", "other.py": ""})
    for text in ("", "{}.get(1)", "import marked, part0\npart0.Store().get(marked.Client())"):
        marked.write({"other.py": text})
        assert (("fence", "other.py", 2) in marked.findings()) == ("marked" in text)
        assert marked.run("--format", "json").stdout == marked.run("--format", "json", "--no-cache").stdout
