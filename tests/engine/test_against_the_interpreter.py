"""Python runs generated programs, and each call of the library that ran must be a finding or undecided."""

import json
import os
import random
import subprocess
import sys

import pytest
from moves import LIBRARY, MOVES, program

RUNNER = "import app, json, marked; app.main(); print(json.dumps(marked.RAN))"


def verdict(scratch, files):
    """What the audit says of the one call of the library: "finding", "undecided" or "silent"."""
    scratch.install("marked", "1.0", {"marked/__init__.py": LIBRARY})
    scratch.write({**files, "provenance-audit.toml": 'rules = [{ name = "fence", forbid = ["marked"] }]'})
    variables = {**os.environ, "PYTHONPATH": os.pathsep.join(map(str, (scratch.root, scratch.site_packages)))}
    ran = json.loads(subprocess.check_output([sys.executable, "-SBc", RUNNER], env=variables))
    [place] = {(os.path.basename(path), line) for path, line in ran}
    report = scratch.run("--format", "json").json
    if place in [(each["path"], each["line"]) for each in report["findings"] if each["level"] == "error"]:
        return "finding"
    [call] = [each for each in report["calls"] if (each["path"], each["line"]) == place]
    return "undecided" if report["rules"][0]["undecided"] and not call["complete"] else "silent"


@pytest.mark.parametrize("apart", [False, True], ids=["one file", "several files"])
@pytest.mark.parametrize("move", MOVES)
def test_each_construct_alone_is_followed(scratch, move, apart):
    assert verdict(scratch, program([move], apart)) == "finding"


@pytest.mark.parametrize("seed", range(int(os.environ.get("PROGRAM_SEEDS", 30))))
def test_no_series_of_constructs_passes_in_silence(scratch, seed):
    rng = random.Random(seed)
    moves = rng.choices(list(MOVES), k=rng.randint(2, 5))
    assert verdict(scratch, program(moves, apart=rng.random() < 0.5)) != "silent", moves
