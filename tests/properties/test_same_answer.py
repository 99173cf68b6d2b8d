"""Rewriting a program without changing its meaning keeps its owners and its findings."""

import ast
import itertools
import random
import re

import pytest

POLICY = 'rules = [{ name = "http", forbid = ["httpx"], outside = ["gateway"] }]\n'
GATEWAY = """
import httpx, requests
class Own:
    def probe(self): ...
def new(): return httpx.Client()
def old(): return requests.Session()
def own(): return Own()
"""
OWNERS = {"gateway.new()": "httpx", "gateway.old()": "requests", "gateway.own()": "local"}

# Each move takes the value in `v_in` and leaves it in `v_out`. Names that start with `v_` are made unique.
MOVES = (
    "v_out = v_in",
    "v_count, v_out = 1, v_in",
    "v_out = None\nv_out = v_out or v_in",
    "v_out = v_in if input() else None",
    "if (v_out := v_in): pass",
    "try:\n    v_out = v_in\nfinally:\n    pass",
    "for v_out in [v_in]: pass",
    "v_out = {'key': v_in, 'other': 1}['key']",
    "v_list = []\nv_list.append(v_in)\nv_out = v_list.pop()",
    "v_out = [v_item for v_item in (v_in,)][0]",
    "def v_same(v_value):\n    return v_value\nv_out = v_same(v_in)",
    "def v_pick(v_first, *, v_second):\n    return v_second\nv_out = v_pick(1, v_second=v_in)",
    "def v_closure():\n    return v_in\nv_out = v_closure()",
    "def v_generate(v_value):\n    yield v_value\nv_out = next(v_generate(v_in))",
    "v_out = (lambda v_value: v_value)(v_in)",
    "v_out = helpers.same(v_in)",
    "v_out = helpers.Box(v_in).content",
    "v_out = helpers.Box(v_in).open()",
    "with helpers.lent(v_in) as v_out: pass",
)
HELPERS = """
import contextlib
def same(value):
    return value
class Box:
    def __init__(self, content):
        self.content = content
    def open(self):
        return self.content
@contextlib.contextmanager
def lent(value):
    yield value
"""
HEADER = "import gateway, helpers"
# How a module reaches the variable of the one before it.
CROSSINGS = (
    "from {module} import {name} as {new}",
    "import {module}\n{new} = {module}.{name}",
    "from {module} import *\n{new} = {name}",
)


def random_project(chance):
    """The files, and the owner of the one `probe()` call in each file that has one."""
    files, owners = {}, {}
    numbers = itertools.count()
    for source, owner in OWNERS.items():
        name = f"v_{next(numbers)}"
        module, lines = f"{owner}_start", [HEADER, f"{name} = {source}"]
        for _ in range(chance.randint(1, 4)):
            new = f"v_{next(numbers)}"
            if chance.random() < 0.25:
                files[f"{module}.py"] = "\n".join(lines) + "\n"
                lines = [HEADER, chance.choice(CROSSINGS).format(module=module, name=name, new=new)]
                module = f"{owner}_{new[2:]}"
            else:
                move = re.sub(r"\bv_(?!in\b|out\b)", f"{new}_", chance.choice(MOVES))
                lines.append(move.replace("v_in", name).replace("v_out", new))
            name = new
        files[f"{module}.py"] = "\n".join([*lines, f"{name}.probe()\n"])
        owners[f"{module}.py"] = owner
    return files, owners


def audit(scratch, files):
    scratch.write(files)
    return scratch.run("--format", "json").json


def answers(report):
    """All that a report says of the calls and findings, without names and places."""
    fields = ("path", "top_library", "defined_in", "reason", "confidence", "alternatives", "complete")
    calls = [[call[field] for field in fields] for call in report["calls"]]
    return calls, [(found["path"], found["level"], found["subject"]) for found in report["findings"]]


def renamed(text):
    return re.sub(r"\bv_(\w+)", r"größe_\1_", text)


def reformatted(text, chance):
    text = ast.unparse(ast.parse(text))
    text = re.sub(r"\((?!\))", lambda _: chance.choice(["(", "( ", "(  # why\n"]), text)
    text = re.sub(r"(?m)^(    )+", lambda indent: "\t" * (len(indent[0]) // 4), text)
    text = text.replace(" = ", chance.choice(["=", " = \\\n"])).replace("'", '"')
    return f"# A comment.\n\n{text}".replace("\n", chance.choice(["\n", "\r\n", "\r"])).encode()


@pytest.fixture
def project(scratch):
    scratch.install("httpx", "0.28.1", {"httpx/__init__.py": "class Client:\n    def probe(self): ...\n"})
    scratch.install(
        "requests", "2.32", {"requests/__init__.py": "class Session:\n    def probe(self): ...\n"}
    )
    scratch.write({"provenance-audit.toml": POLICY, "gateway.py": GATEWAY, "helpers.py": HELPERS})
    return scratch


@pytest.mark.parametrize("seed", range(30))
def test_a_moved_value_keeps_its_owner_and_its_finding(project, seed):
    files, owners = random_project(random.Random(seed))
    report = audit(project, files)
    probes = [call for call in report["calls"] if call["expression"].endswith(".probe")]
    assert {call["path"]: call["top_library"] for call in probes} == owners, files
    assert all(call["confidence"] >= 0.9 for call in probes), files
    found = [each["path"] for each in report["findings"] if each["subject"].endswith("probe")]
    assert found == [path for path, owner in owners.items() if owner == "httpx"], files


@pytest.mark.parametrize("seed", range(10))
def test_renaming_variables_changes_no_answer(project, seed):
    files, _ = random_project(random.Random(seed))
    before = audit(project, files)
    after = audit(project, {path: renamed(text) for path, text in files.items()})
    assert answers(after) == answers(before)


@pytest.mark.parametrize("seed", range(10))
def test_reformatting_changes_no_answer_and_no_fingerprint(project, seed):
    chance = random.Random(seed)
    files, _ = random_project(chance)
    before = audit(project, files)
    after = audit(project, {path: reformatted(text, chance) for path, text in files.items()})
    assert answers(after) == answers(before)
    assert [each["fingerprint"] for each in after["findings"]] == [
        each["fingerprint"] for each in before["findings"]
    ]
