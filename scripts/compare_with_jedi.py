# /// script
# dependencies = ["jedi"]
# ///
"""Put `definition` beside Jedi's `goto` on names sampled from a project, and list where they differ.

python scripts/compare_with_jedi.py PROJECT VENV [SAMPLES] [SEED]

Jedi starts the environment's interpreter, so give it one that you trust.
"""

import ast
import random
import sys
from collections import Counter
from pathlib import Path

import jedi

from provenance_audit.pipeline import open_project
from provenance_audit.queries.lookup.by_position import name_at
from provenance_audit.queries.lookup.codebase import Inquiry, ask
from provenance_audit.queries.lookup.places import Position
from provenance_audit.tracing.options import TraceOptions


def names_read(project):
    """Every name and attribute that is read, by `ast`, so that the sample does not depend on our index."""
    for file in project.files:
        if not file.path.endswith(".py"):
            continue
        source = (project.root / file.path).read_bytes()
        lines = source.split(b"\n")
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Name | ast.Attribute) and isinstance(node.ctx, ast.Load):
                last_column = len(lines[node.end_lineno - 1][: node.end_col_offset].decode())
                yield Position(file.path, None, node.end_lineno, last_column)


def place(project, path, line, name):
    """The two tools ship different copies of typeshed, so outside the project a module and a name must do."""
    path = Path(path or "builtins")
    if path.is_relative_to(project.root):
        return path.relative_to(project.root).as_posix(), line
    if "site-packages" not in path.parts or {"typeshed", "typeshed_client"} & set(path.parts):
        return "<stdlib>", name
    return "/".join(path.with_suffix("").parts[path.parts.index("site-packages") + 1 :]), name


def ours(code, position):
    found = name_at(code, position)[1]
    return {place(code.project, e.file and e.file.path, e.line, e.name.rpartition(".")[2]) for e in found}


def theirs(project, position, settings):
    script = jedi.Script(path=project.root / position.path, **settings)
    found = script.goto(position.line, position.column - 1, follow_imports=True)
    return {
        place(project, name.module_path, 1 if name.type == "module" else name.line or 1, name.name)
        for name in found
    }


def outcome(mine, other):
    if mine == other:
        return "same" if mine else "neither"
    if not (mine and other):
        return "only ours" if mine else "only Jedi"
    return "overlap" if mine & other else "different"


def compare(code, venv, samples, seed):
    project = code.project
    roots = [str(project.root / root) for root in project.import_roots]
    settings = {
        "project": jedi.Project(project.root, added_sys_path=roots),
        "environment": jedi.create_environment(venv, safe=False),
    }
    counts = Counter()
    for position in sorted(random.Random(seed).sample(list(names_read(project)), samples)):
        mine, other = ours(code, position), theirs(project, position, settings)
        counts[kind := outcome(mine, other)] += 1
        if kind not in ("same", "neither"):
            name = name_at(code, position)[0]
            print(f"{kind}: {position} {name}: ours {sorted(mine)}, Jedi {sorted(other)}")
    print(dict(counts.most_common()))


def main(project, venv, samples="500", seed="1"):
    opened = open_project(project=Path(project), env=Path(venv))
    ask(
        Inquiry(opened.project, opened.settings, TraceOptions(), print),
        compare,
        venv,
        int(samples),
        int(seed),
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
