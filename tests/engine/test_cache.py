"""The cache and the workers change no result, and an edit costs what it touches."""

import os
import random
import re
import shutil
from pathlib import Path

import pytest

from provenance_audit.tracing import session, stamps, store, update

LIBRARY = "class Client:\n    def get(self, url): ...\n    def copy(self) -> 'Client': ...\n"
POLICY = 'rules = [{ name = "http", forbid = ["httpx"], outside = ["shop.keep"], indirect = true }]'
WIDER_POLICY = """rules = [
    { name = "own", forbid = ["shop.a", "shop.b.Three", "shop.*.one"], strict = true },
    { name = "pure", forbid = ["third-party", "httpx.Client.get"], except = ["requests"], strict = true },
]"""
MODULES = [
    "shop/a.py",
    "shop/b.py",
    "shop/c.py",
    "shop/sub/d.py",
    "shop/sub/__init__.py",
    "httpx.py",
    "tests/test_e.py",
]
STATEMENTS = [
    "import httpx",
    "import requests as httpx",
    "from shop.{m} import {n}",
    "from shop.{m} import {n} as {o}",
    "from shop.{m} import *",
    "from shop import {m}",
    "{n} = httpx.Client()",
    "{n} = {o}",
    "{n} = None",
    "{n} = []",
    "{n}.get('u')",
    "{n}({o})",
    "{m}.{n} = httpx.Client()",
    "def {n}(x=None):\n    return httpx.Client()",
    "def {n}(x):\n    x.get('u')\n    return {o}(x)",
    "def {n}():\n    {m}.{o}(httpx.Client()).get('u')",
    "def {n}():\n    for each in {o}:\n        each.copy().get('u')",
    "def {n}():\n    {o}.append(httpx.Client())",
    "def {n}():\n    global {o}\n    {o} = httpx.Client()",
    "class {n}({o}):\n    def get(self, url):\n        return self.web.get(url)",
    "class {n}:\n    def __init__(self, web):\n        self.web = web",
    "class {n}({o}):\n    web = httpx.Client()",
    "class {n}:\n    def __init__(self, web):\n        {body}\n    def get(self, web):\n        {body}",
    "def {n}(web=None):\n    {body}",
    "{n}({o}).get(httpx.Client()).get('u')",
    "{n} = {{'k': {o}}}",
    "{n}['k'](httpx.Client())",
    "for each in {n}:\n    each(httpx.Client())",
    "@{o}\ndef {n}(web):\n    {body}",
    "def {n}(f):\n    def run(web):\n        {body}\n    return run",
    "{n}({o}).web.append(httpx.Client())",
    "class {n}:\n    def __setitem__(self, key, web):\n        {body}",
    "def {n}():\n    held = []\n    {o}(held)\n    held[0].get('u')",
    "# a comment\n",
    "def broken(:",
]


BODIES = [
    "pass",
    "print(1); return web",
    "web = httpx.Client(); return web",
    "web = {}; one(web)",
    "Four.web = web",
    "return web",
    "return httpx.Client()",
    "return self.web.get('u')",
    "self.web = web",
    "self.web = httpx.Client()",
    "self.web = []",
    "self.web.append(web)",
    "web.get('u')",
    "one(web)",
    "two.append(web)",
    "return Three(web)",
    "yield httpx.Client()",
    "web.append(httpx.Client())",
    "web(httpx.Client())",
    "two.append(one)",
    "return one",
    "Three()[0] = httpx.Client()",
    "web.web = httpx.Client()",
    "web.web.copy()",
]


def with_new_bodies(rng, text):
    return re.sub(r"\{body\}|\S.*  # body", lambda _: f"{rng.choice(BODIES)}  # body", text)


def statement(rng):
    names = rng.sample(["one", "two", "Three", "Four"], 2)
    module = rng.choice(["a", "b", "c", "sub"])
    template = rng.choice(STATEMENTS + [each for each in STATEMENTS if "{body}" in each] * 3)
    return with_new_bodies(rng, template.format(m=module, n=names[0], o=names[1], body="{body}"))


def change(rng, files):
    path = rng.choice(MODULES)
    lines = files.setdefault(path, [])
    action = rng.choice(["add", "bodies"] * 5 + ["replace"] * 3 + ["remove", "swap", "delete", "rename"])
    if action == "add" or not lines:
        lines.insert(rng.randint(0, len(lines)), statement(rng))
    elif action == "bodies":
        lines[:] = [with_new_bodies(rng, line) if rng.random() < 0.6 else line for line in lines]
    elif action == "replace":
        lines[rng.randrange(len(lines))] = statement(rng)
    elif action == "remove":
        del lines[rng.randrange(len(lines))]
    elif action == "swap":
        rng.shuffle(lines)
    elif action == "delete":
        del files[path]
    else:
        files[rng.choice(MODULES)] = files.pop(path)


def save(scratch, files):
    for path in set(MODULES) - files.keys():
        (scratch.root / path).unlink(missing_ok=True)
    scratch.write({path: "\n".join(lines) + "\n" for path, lines in files.items()})


@pytest.fixture
def shop(scratch):
    scratch.install("httpx", "1.0", {"httpx/__init__.py": LIBRARY})
    scratch.install("requests", "1.0", {"requests/__init__.py": LIBRARY})
    scratch.write({"provenance-audit.toml": POLICY, "shop/__init__.py": "", "shop/keep.py": ""})
    return scratch


@pytest.fixture
def traced(monkeypatch):
    """The paths that have been traced in this process."""
    paths, real = [], session.trace_file
    monkeypatch.setattr(
        session,
        "trace_file",
        lambda world, file, *more: paths.append(file.shown) or real(world, file, *more),
    )
    return paths


def report(scratch, *arguments):
    outcome = scratch.run("--format", "json", *arguments)
    assert outcome.status in (0, 1), outcome.stderr
    return outcome.stdout


@pytest.mark.parametrize("seed", range(int(os.environ.get("CACHE_SEEDS", 4))))
def test_any_series_of_edits_gives_the_bytes_of_a_run_with_no_cache(shop, seed):
    shop.write({"provenance-audit.toml": WIDER_POLICY if seed % 2 else POLICY})
    rng = random.Random(seed)
    files = {path: ["import httpx", *(statement(rng) for _ in range(7))] for path in MODULES[:4]}
    form = ["--format", rng.choice(["json", "sarif", "text"])]
    for _ in range(8):
        save(shop, files)
        assert shop.run(*form).stdout == shop.run(*form, "--no-cache", "--jobs", "1").stdout
        for _ in range(rng.randint(1, 2)):
            change(rng, files)


def test_workers_give_the_bytes_of_one_process(shop, monkeypatch, traced):
    rng = random.Random(0)
    save(shop, {path: ["import httpx", *(statement(rng) for _ in range(12))] for path in MODULES[:5]})
    alone = report(shop, "--no-cache", "--jobs", "1")
    traced.clear()
    monkeypatch.setattr(update, "FILES_PER_WORKER", 1)
    monkeypatch.setattr(update, "_BATCH", 1)
    assert report(shop, "--no-cache", "--jobs", "3") == alone
    assert not traced


FILES = {
    "shop/a.py": "import httpx\ndef connect():\n    return httpx.Client()\ndef other():\n    return 1\n",
    "shop/b.py": "from shop.a import connect\nconnect().close()\n",
    "shop/e.py": "class Shop:\n  def name(self):\n    return ''\n  def size(self):\n    return 1\n",
    "shop/f.py": "from shop.e import Shop\nShop().name().strip()\n",
    "shop/c.py": "def use(web):\n    web.get('u')\n",
}


@pytest.mark.parametrize(
    ("edit", "expected"),
    [
        ({}, []),
        ({"shop/a.py": FILES["shop/a.py"].replace("httpx.Client()", "{}")}, ["shop/a.py", "shop/b.py"]),
        ({"shop/b.py": FILES["shop/b.py"] + "def more(): ...\n"}, ["shop/b.py"]),
        ({"shop/d.py": "from shop.c import use\nuse({})\n"}, ["shop/c.py", "shop/d.py"]),
        ({"shop/e.py": FILES["shop/e.py"].replace("return 1", "return 2")}, ["shop/e.py"]),
    ],
    ids=["nothing", "a function that another file reads", "a new function", "a new caller", "another method"],
)
def test_an_edit_traces_only_what_it_touches(shop, traced, edit, expected):
    shop.write(FILES)
    shop.run()
    traced.clear()
    shop.write(edit)
    shop.run()
    assert sorted(traced) == expected


def test_a_fresh_checkout_in_another_folder_hits(shop, traced, tmp_path):
    shop.write(FILES)
    first = report(shop, "--cache-dir", tmp_path / "cache")
    traced.clear()
    shop.root = Path(shutil.copytree(shop.root, tmp_path / "again" / "project", copy_function=shutil.copy))
    assert report(shop, "--cache-dir", tmp_path / "cache") == first
    assert not traced


def test_an_edit_that_keeps_the_size_is_seen_through_trusted_file_times(shop, monkeypatch):
    monkeypatch.setattr(stamps, "_SETTLING_NANOSECONDS", 0)
    shop.write({"shop/a.py": "import hxxxx\n"})
    assert ("http", "shop/a.py", 1) not in shop.findings()
    shop.write({"shop/a.py": "import httpx\n"})
    assert ("http", "shop/a.py", 1) in shop.findings()


def test_a_change_in_the_environment_is_seen(shop):
    shop.write({"shop/a.py": "import requests\nrequests.Client().get('u').copy()\n"})
    assert ("http", "shop/a.py", 2) not in shop.findings()
    changed = "import httpx\nclass Client:\n    def get(self, url) -> httpx.Client: ...\n"
    shop.install("requests", "1.0", {"requests/__init__.py": changed})
    assert ("http", "shop/a.py", 2) in shop.findings()


@pytest.mark.parametrize(
    "damage", [lambda data: b"", lambda data: data[: len(data) // 2], lambda data: data[::-1]]
)
def test_damaged_entries_are_misses(shop, tmp_path, damage):
    shop.write(FILES)
    cache = tmp_path / "cache"
    report(shop, "--cache-dir", cache)
    for entry in sorted(cache.rglob("*.entry"))[::2]:
        entry.write_bytes(damage(entry.read_bytes()))
    shop.write({"shop/a.py": FILES["shop/a.py"].replace("httpx.Client()", "{}")})
    assert report(shop, "--cache-dir", cache) == report(shop, "--no-cache")


def test_a_cache_that_cannot_be_written_is_done_without(shop, tmp_path):
    shop.write(FILES)
    (tmp_path / "file").write_text("")
    assert report(shop, "--cache-dir", tmp_path / "file" / "cache") == report(shop, "--no-cache")


def test_trimming_removes_entries_and_nothing_else(tmp_path):
    kept = store.Store(str(tmp_path))
    for number in range(40):
        kept.write(f"{number:032}", bytes(1000))
    (tmp_path / "00" / "notes.txt").write_text("mine")
    kept.trim(limit=20_000)
    assert 10 <= len(list(tmp_path.rglob("*.entry"))) < 20
    assert (tmp_path / "00" / "notes.txt").exists()
