#!/usr/bin/env python3
"""Time whole audits as multiples of the least that any audit must do, beside other tools on PATH.

    scripts/benchmark.py PROJECT --env ENV --package django --forbid sqlparse --edit django/utils/text.py
    scripts/benchmark.py PROJECT --env ENV --package flask --forbid click --pcresolve --growth

The floor is the time to parse each file and visit each node once, on one core. The project is copied first.
Each figure is the best of `--runs`. It needs a POSIX system, for the peak memory.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

FLOOR = """
import pathlib, time, tree_sitter, tree_sitter_python
parser = tree_sitter.Parser(tree_sitter.Language(tree_sitter_python.language()))
started = time.monotonic()
for path in pathlib.Path().rglob("*.py"):
    nodes = [parser.parse(path.read_bytes()).root_node]
    while nodes:
        nodes.extend(nodes.pop().named_children)
print(time.monotonic() - started)
"""
CONTRACT = """[importlinter]
root_package = {package}
include_external_packages = True
[importlinter:contract:rule]
name = rule
type = forbidden
source_modules = {package}
forbidden_modules = {forbid}
"""
PEER_SECONDS = 600


def timed(command, folder, variables=None):
    """Seconds, and megabytes of the largest process."""
    started = time.monotonic()
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = subprocess.Popen(command, cwd=folder, env=os.environ | (variables or {}), **quiet)
    limit = threading.Timer(PEER_SECONDS, process.kill)
    limit.start()
    _, status, usage = os.wait4(process.pid, 0)
    limit.cancel()
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode not in (0, 1, -9):
        sys.exit(f"{command[0]} exited with {process.returncode}")
    return time.monotonic() - started, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def floor(folder):
    return float(subprocess.check_output([sys.executable, "-I", "-c", FLOOR], cwd=folder))


def audit(folder, options, cache):
    return timed([shutil.which("provenance-audit"), "--env", options.env, "--cache-dir", cache], folder)


def measure(folder, options, scratch):
    rows = {"floor": [], "cold": [], "nothing changed": [], "one module edited": []}
    for run in range(options.runs):
        cache = tempfile.mkdtemp(dir=scratch)
        rows["floor"].append((floor(folder), 0))
        rows["cold"].append(audit(folder, options, cache))
        rows["nothing changed"].append(audit(folder, options, cache))
        if options.edit:
            edit(folder / options.edit, run)
            rows["one module edited"].append(audit(folder, options, cache))
    return {name: min(results) for name, results in rows.items() if results}


def edit(path, run):
    """Add a statement to the last function that returns something, and a new function."""
    text = path.read_text(encoding="utf-8")
    last = list(re.finditer(r"(?m)^( +)return ", text))[-1]
    added = f"{last[1]}print({run})\n"
    path.write_text(
        f"{text[: last.start()]}{added}{text[last.start() :]}\ndef added_{run}(): ...\n", encoding="utf-8"
    )


def peers(folder, options):
    (folder / ".importlinter").write_text(CONTRACT.format(**vars(options)))
    search = {"PYTHONPATH": os.pathsep.join([str(folder / "src"), str(folder)])}
    commands = {
        "ty": ["check", "--python", options.env, "--exit-zero"],
        "deptry": ["."],
        "lint-imports": ["--no-cache"],
        **({"pcresolve": ["--json", "."]} if options.pcresolve else {}),
    }
    for name, arguments in commands.items():
        if shutil.which(name):
            yield name, timed([name, *arguments], folder, search if name == "lint-imports" else None)
        else:
            print(f"{name} is not on PATH", file=sys.stderr)


def growth(folder, options, scratch):
    """The package under other names, 3 times and 30 times, so that searches by name meet all the copies."""
    source = next(
        path for path in (folder / "src" / options.package, folder / options.package) if path.is_dir()
    )
    for copies in (3, 30):
        root = Path(tempfile.mkdtemp(dir=scratch))
        shutil.copy(folder / "provenance-audit.toml", root)
        for copy in range(copies):
            name = f"{options.package}{copy}"
            for path in shutil.copytree(source, root / name).rglob("*.py"):
                text = re.sub(
                    rf"\b(from|import) {options.package}\b", rf"\1 {name}", path.read_text(encoding="utf-8")
                )
                path.write_text(f"{text}\n# {name}\n", encoding="utf-8")
        results = [audit(root, options, tempfile.mkdtemp(dir=scratch)) for _ in range(options.runs)]
        yield f"cold, {copies} copies", min(results)


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("project", type=Path)
    parser.add_argument("--env", required=True, type=os.path.abspath)
    parser.add_argument("--package", required=True, help="the project's top package")
    parser.add_argument("--forbid", required=True, help="a library for the rule")
    parser.add_argument("--edit", help="the module to edit, from the project's root")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument(
        "--pcresolve", action="store_true", help=f"also PCResolve, stopped after {PEER_SECONDS} s"
    )
    parser.add_argument("--growth", action="store_true", help="also a project made of copies, at two sizes")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = shutil.copytree(options.project, Path(scratch, "project"), symlinks=True)
        rule = f'[[rules]]\nname = "rule"\nforbid = ["{options.forbid}"]\n'
        (folder / "provenance-audit.toml").write_text(rule)
        rows = measure(folder, options, scratch) | dict(peers(folder, options))
        rows |= dict(growth(folder, options, scratch)) if options.growth else {}
    print(f"{'':20}{'seconds':>9}{'x floor':>9}{'peak MB':>9}")
    for name, (seconds, megabytes) in rows.items():
        memory = f"{megabytes:.0f}" if megabytes else ""
        print(f"{name:20}{seconds:9.2f}{seconds / rows['floor'][0]:9.2f}{memory:>9}")


if __name__ == "__main__":
    main()
