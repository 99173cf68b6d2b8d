"""Damaged sources and notebooks are audited or reported as unreadable, and hide no other file's finding."""

import ast
import json
import keyword
import random
import re
import warnings

import pytest

POLICY = 'rules = [{ name = "shell", forbid = ["subprocess"] }]\n'
FILES_IN_A_RUN = 40
SPLINTERS = (
    *"()[]{}:,.*=@'\"\\#\n\t\f\r%!?",
    *("    ", "'''", "f'{", "**", ":=", "->", "é", "😀", "\ufeff", "\0", "# coding: rot13\n", "%%time\n"),
    *(f" {word} " for word in keyword.kwlist),
)
ODD_JSON = (None, 1, True, "", "\ud800", [], [None], [[]], {}, {"cells": {}}, "code")
SAMPLES = (
    "import os.path as paths, json\nfrom . import sound\nfrom sound import *\npaths.join(json.dumps(1))\n",
    "import importlib\n__all__ = ['json']\ngetattr(importlib.import_module('json'), 'loads')('')\n",
    """\
from dataclasses import dataclass, field
@dataclass(frozen=True)
class Cart(dict, metaclass=type):
    items: "list[str] | None" = field(default_factory=list)
    @property
    def first(self, /, *rest, key=len, **options) -> str:
        self.seen = super().get(key)
        return self.items[0].strip()
Cart().first.upper()
""",
    """\
async def poll(queue):
    global last
    async with open("f") as file, queue as (one, *others):
        async for line in file:
            last = yield await line.strip()
    while (size := len(others)) > 1 and not isinstance(one, (str, bytes)):
        del others[1:size]
""",
    """\
try:
    table = {key: [*map(str, row)] for key, row in {"a": (1, 2)}.items() if key}
except (KeyError, OSError) as error:
    raise ValueError(f"{error.args[0]!r:>{len(table)}}") from None
finally:
    (lambda text="": text.split())().pop()
match table:
    case {"a": [str(first), *_]} | dict(first=first) if first.isdigit():
        print(first, end="")
""",
)


def damaged(text, chance):
    for _ in range(chance.randint(1, 3)):
        words = re.findall(r"\w+|\s+|.", text) or [""]
        at, other = chance.randrange(len(words)), chance.randrange(len(words))
        match chance.randrange(5):
            case 0:
                del words[at:]
            case 1:
                del words[at : at + chance.randint(1, 3)]
            case 2:
                words.insert(at, chance.choice(SPLINTERS))
            case 3:
                words[at] = words[other]
            case 4:
                words[at:at] = words[other : other + chance.randint(1, 12)]
        text = "".join(words)
    return text


def damaged_bytes(text, chance):
    data = bytearray(text.encode(chance.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32"])))
    for _ in range(chance.randint(0, 3)):
        data[chance.randrange(len(data))] = chance.randrange(256)
    return bytes(data[: chance.choice([None, chance.randrange(len(data))])])


def damaged_notebook(texts, chance):
    cells = [{"cell_type": "code", "source": damaged(text, chance).splitlines(True)} for text in texts]
    kernel = {"language": "python"}
    notebook = {"cells": cells, "metadata": {"kernelspec": kernel}}
    if chance.random() < 0.4:
        part = chance.choice([notebook, notebook["metadata"], kernel, *cells])
        part[chance.choice(list(part))] = chance.choice(ODD_JSON)
    text = json.dumps(notebook)
    return damaged_bytes(text, chance) if chance.random() < 0.2 else text.encode()


def calls_by_ast(data):
    """Their number, or None if this Python rejects the source."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return sum(isinstance(node, ast.Call) for node in ast.walk(ast.parse(data)))
    except (SyntaxError, ValueError):
        return None


def audit(scratch, files):
    """The report, and the unreadable files."""
    scratch.write({**files, "provenance-audit.toml": POLICY, "sound.py": "import subprocess\n"})
    outcome = scratch.run("--jobs", "1", "--format", "json", "--report", "text=report.txt")
    assert outcome.status == 1, outcome.stderr
    findings = outcome.json["findings"]
    assert ("shell", "sound.py") in [(each["rule"], each["path"]) for each in findings]
    return outcome.json, {each["path"] for each in findings if each["rule"] == "unreadable-file"}


@pytest.mark.parametrize("seed", range(8))
def test_damaged_python_that_is_still_valid_has_the_calls_of_ast(scratch, seed):
    chance = random.Random(seed)
    files = {f"m{n}.py": damaged(chance.choice(SAMPLES), chance).encode() for n in range(FILES_IN_A_RUN)}
    report, unreadable = audit(scratch, files)
    assert unreadable
    for path, data in files.items():
        if (expected := calls_by_ast(data)) is not None:
            assert path not in unreadable, data
            assert sum(call["path"] == path for call in report["calls"]) == expected, data


@pytest.mark.parametrize("seed", range(3))
def test_damaged_bytes_end_in_a_report(scratch, seed):
    chance = random.Random(seed)
    files = {f"m{n}.py": damaged_bytes(chance.choice(SAMPLES), chance) for n in range(FILES_IN_A_RUN)}
    _, unreadable = audit(scratch, files)
    assert unreadable and unreadable <= files.keys()


@pytest.mark.parametrize("seed", range(4))
def test_damaged_notebooks_end_in_a_report(scratch, seed):
    chance = random.Random(seed)
    files = {
        f"n{n}.ipynb": damaged_notebook(chance.sample(SAMPLES, 3), chance) for n in range(FILES_IN_A_RUN)
    }
    report, unreadable = audit(scratch, files)
    assert unreadable and unreadable <= files.keys()
    assert all(1 <= call["cell"] <= 3 for call in report["calls"])
