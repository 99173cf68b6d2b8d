"""The cache of fetched wheels: damage, killed runs, two runs at once, and its bound."""

import os
import random
import subprocess
import sys
import time

from provenance_audit.dependencies.fetching.store import WheelStore

EXPECTED = [("missing-api", "a.py", 3)]


def project(scratch, index):
    index.add(
        "net",
        "1.0",
        {"net/__init__.py": "from net.api import *\n", "net/api.py": "def get(): ...\n"},
        ["base"],
    )
    index.add("base", "1.0", {"base/__init__.py": "", "base/_fast.abi3.so": "code", "base/data.bin": "data"})
    scratch.write({"requirements.txt": "net==1.0", "a.py": "import net\nnet.get()\nnet.post()\n"})


def age(index):
    for entry in index.cache.glob("fetched-*/*"):
        os.utime(entry, (0, time.time() - 7200))


def test_only_what_an_audit_reads_is_kept(scratch, index):
    project(scratch, index)
    scratch.run("--fetch")
    [base] = index.cache.glob("fetched-*/set-*/site-packages/base")
    assert {path.name: path.read_text() for path in base.iterdir()} == {
        "__init__.py": "",
        "_fast.abi3.so": "",
    }


def test_a_damaged_entry_is_fetched_again(scratch, index):
    project(scratch, index)
    generator = random.Random(1)
    assert scratch.findings("--fetch") == EXPECTED
    for _ in range(10):
        files = sorted(path for path in index.cache.glob("fetched-*/**/*") if path.is_file())
        for path in generator.sample(files, 5):
            generator.choice([path.unlink, lambda path=path: path.write_text("?")])()
        assert scratch.findings("--fetch") == EXPECTED


def test_runs_at_once_agree(scratch, index):
    project(scratch, index)
    command = [sys.executable, "-m", "provenance_audit", "--fetch", "--format", "json"]
    runs = [subprocess.Popen(command, cwd=scratch.root, stdout=subprocess.PIPE) for _ in range(3)]
    assert len({run.communicate()[0] for run in runs}) == 1
    assert [run.returncode for run in runs] == [1, 1, 1]
    assert not list(index.cache.glob("fetched-*/work-*"))


def test_what_a_killed_run_left_is_not_read_and_is_removed(scratch, index):
    project(scratch, index)
    index.serve()
    index.is_silent = True
    with subprocess.Popen([sys.executable, "-m", "provenance_audit", "--fetch"], cwd=scratch.root) as run:
        while not index.requests and run.poll() is None:
            time.sleep(0.01)
        run.kill()
    index.is_silent = False
    assert list(index.cache.glob("fetched-*/work-*"))
    age(index)
    assert scratch.findings("--fetch") == EXPECTED
    assert not list(index.cache.glob("fetched-*/work-*"))


def test_the_bound_removes_what_was_used_longest_ago_and_nothing_in_use(scratch, index):
    project(scratch, index)
    scratch.run("--fetch")
    age(index)
    scratch.write({"requirements.txt": "base==1.0"})
    scratch.run("--fetch")
    WheelStore(index.cache, sys.version_info[:2]).trim(limit=0)
    left = sorted(entry.name.split("-1.0")[0][:10] for entry in index.cache.glob("fetched-*/[ws]*"))
    assert [left[0][:4], *left[1:]] == ["set-", "wheel-base"]


def test_a_cache_that_cannot_be_written_is_named(scratch, index):
    project(scratch, index)
    outcome = scratch.run("--fetch", "--cache-dir", "a.py")
    assert (outcome.status, "cannot keep fetched libraries in a.py" in outcome.stderr) == (2, True)
