#!/usr/bin/env python3
"""Time whole audits as multiples of the least that any audit must do, beside other tools on PATH.

    scripts/benchmark.py DJANGO --env ENV --package django --forbid sqlparse --call format \\
        --edit django/utils/text.py --function django/db/models/query.py:QuerySet.filter
    scripts/benchmark.py PROJECT --env ENV --package flask --forbid click --call echo --growth \\
        --edit src/flask/helpers.py --function src/flask/app.py:Flask.make_response

The floor is the time to parse each file and visit each node once, on one core. The project is copied first.
Each figure is the best of `--runs`. It needs a POSIX system, for the processor time and the peak memory.
"""

import argparse
import ast
import compileall
import importlib.util
import itertools
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path
from typing import NamedTuple

FLOOR = """
import pathlib, time, tree_sitter, tree_sitter_python
parser = tree_sitter.Parser(tree_sitter.Language(tree_sitter_python.language()))
started, used = time.monotonic(), time.process_time()
for path in pathlib.Path().rglob("*.py"):
    nodes = [parser.parse(path.read_bytes()).root_node]
    while nodes:
        nodes.extend(nodes.pop().named_children)
print(time.monotonic() - started, time.process_time() - used)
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


class Cost(NamedTuple):
    seconds: float
    processor: float  # seconds on all cores, which a busy machine changes less
    megabytes: float = 0  # of the largest process


def timed(command, folder, variables=None):
    started = time.monotonic()
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = subprocess.Popen(command, cwd=folder, env=os.environ | (variables or {}), **quiet)
    limit = threading.Timer(PEER_SECONDS, process.kill)
    limit.start()
    _, status, usage = os.wait4(process.pid, 0)
    limit.cancel()
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode not in (0, 1, -9):
        sys.exit(f"{shlex.join(map(str, command))} exited with {process.returncode}")
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Cost(time.monotonic() - started, usage.ru_utime + usage.ru_stime, megabytes)


def floor(folder):
    return Cost(*map(float, subprocess.check_output([sys.executable, "-I", "-c", FLOOR], cwd=folder).split()))


class Tool:
    """The command on one project, with a cache that starts empty."""

    def __init__(self, folder, options, scratch):
        self._folder = folder
        self._shared = ["--env", options.env, "--cache-dir", tempfile.mkdtemp(dir=scratch)]
        reports = [
            f"--report={name}={scratch}/report.{name}" for name in ("sarif", "json", "html", "markdown")
        ]
        self._as_the_action = ["--format=github", *reports]

    def text(self, *arguments):
        return timed([shutil.which("provenance-audit"), *arguments, *self._shared], self._folder)

    def action(self, *arguments):
        return self.text(*self._as_the_action, *arguments)


def measure(folder, options, scratch):
    """The name and the cost of each row, in one round."""
    path, _, function = options.function.partition(":")
    edits = [
        (f"after an import and a call of {options.forbid}", folder / options.edit, with_forbidden_call),
        (f"after a statement is added to {function}", folder / path, with_statement),
    ]
    yield "Floor", floor(folder)
    for kind, method in (("Text", Tool.text), ("The Action's reports", Tool.action)):
        tool = Tool(folder, options, scratch)
        yield f"{kind}, empty cache", method(tool)
        yield f"{kind}, nothing changed", method(tool)
        for name, file, edit in edits:
            original = file.read_bytes()
            file.write_text(edit(original.decode(), options), encoding="utf-8")
            yield f"{kind}, {name}", method(tool)
            if edit is with_forbidden_call and method is Tool.action and shutil.which("git"):
                yield f"{kind}, the same again with --base", method(tool, "--base=HEAD")
            file.write_bytes(original)
            method(tool)
    callers = ["trace", function, "--follow", "callers"]
    yield "trace --follow callers, after an audit", tool.text(*callers)
    yield "trace --follow callers, asked a second time", tool.text(*callers)


def with_forbidden_call(text, options):
    """The import goes with the others, so that most lines move. The call is in a new function."""
    imports = [node for node in ast.parse(text).body if isinstance(node, (ast.Import, ast.ImportFrom))]
    lines = text.splitlines(keepends=True)
    lines.insert(imports[-1].end_lineno if imports else len(lines), f"import {options.forbid}\n")
    return f"{''.join(lines)}\n\ndef added(value):\n    return {options.forbid}.{options.call}(value)\n"


def with_statement(text, options):
    node = ast.parse(text)
    for name in options.function.partition(":")[2].split("."):
        node = next(each for each in node.body if getattr(each, "name", "") == name)
    lines = text.splitlines(keepends=True)
    lines.insert(node.body[-1].lineno - 1, f"{' ' * node.body[-1].col_offset}print(len('added'))\n")
    return "".join(lines)


def commit(folder):
    settings = ["-c", "user.name=benchmark", "-c", "user.email=benchmark@example.invalid"]
    for arguments in (["init", "-q"], ["add", "-A"], ["commit", "-qnm", "benchmark", "--allow-empty"]):
        subprocess.run(["git", *settings, "-c", "commit.gpgsign=false", *arguments], cwd=folder, check=True)


def compile_tool():
    """As an installer does. A checkout has no bytecode where PYTHONDONTWRITEBYTECODE is set."""
    for folder in getattr(importlib.util.find_spec("provenance_audit"), "submodule_search_locations", ()):
        compileall.compile_dir(folder, quiet=2)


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
        for kind, method in (("Text", Tool.text), ("The Action's reports", Tool.action)):
            tool = Tool(root, options, scratch)
            yield f"{kind}, {copies} copies, empty cache", method(tool)
            yield f"{kind}, {copies} copies, nothing changed", method(tool)


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("project", type=Path)
    parser.add_argument("--env", required=True, type=os.path.abspath)
    parser.add_argument("--package", required=True, help="the project's top package")
    parser.add_argument("--forbid", required=True, help="a library for the rule")
    parser.add_argument("--call", default="get", help="the library's function that the edit calls")
    parser.add_argument(
        "--edit", required=True, help="the module that gains the call, from the project's root"
    )
    parser.add_argument(
        "--function", required=True, help="FILE:NAME of a much used function, to edit and trace"
    )
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument(
        "--pcresolve", action="store_true", help=f"also PCResolve, stopped after {PEER_SECONDS} s"
    )
    parser.add_argument("--growth", action="store_true", help="also a project made of copies, at two sizes")
    options = parser.parse_args()
    compile_tool()
    rows = {}
    with tempfile.TemporaryDirectory() as scratch:
        ignore = shutil.ignore_patterns(".git")
        folder = shutil.copytree(options.project, Path(scratch, "project"), symlinks=True, ignore=ignore)
        rule = f'[[rules]]\nname = "rule"\nforbid = ["{options.forbid}"]\n'
        (folder / "provenance-audit.toml").write_text(rule)
        if shutil.which("git"):
            commit(folder)
        rounds = [measure(folder, options, scratch) for _ in range(options.runs)]
        rounds += [peers(folder, options), *([growth(folder, options, scratch)] if options.growth else [])]
        for name, cost in itertools.chain(*rounds):
            print(f"{name}: {cost.seconds:.2f} s, {cost.processor:.2f} s of processor", file=sys.stderr)
            rows[name] = min(rows.get(name, cost), cost)
    print("| Run | Seconds | x floor | Processor seconds | Largest process, MB |\n|---|---|---|---|---|")
    for name, (seconds, processor, megabytes) in rows.items():
        memory = f"{megabytes:.0f}" if megabytes else ""
        print(
            f"| {name} | {seconds:.2f} | {seconds / rows['Floor'].seconds:.2f} | {processor:.2f} | {memory} |"
        )


if __name__ == "__main__":
    main()
