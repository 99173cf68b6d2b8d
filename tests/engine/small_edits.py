"""Random edits of the size that people make, to any module that parses."""

import ast
import re

_SIMPLE = (ast.Assign, ast.AugAssign, ast.AnnAssign, ast.Expr, ast.Return, ast.Import, ast.ImportFrom)
_KINDS = ("comment", "note", "repeat", "remove", "borrow", "rename", "wrap", "import", "widen", "define")


def edited(rng, text, library):
    """The text with one statement added, dropped, changed or laid out anew."""
    while True:
        attempt = _attempt(rng, text, library)
        try:
            ast.parse(attempt)
        except SyntaxError:
            continue
        if attempt != text:
            return attempt


def _attempt(rng, text, library):
    lines = text.splitlines(keepends=True)
    statements = [
        node
        for node in ast.walk(ast.parse(text))
        if isinstance(node, _SIMPLE) and not lines[node.lineno - 1][: node.col_offset].strip()
    ]
    if not statements:
        return f"import {library}\n{text}"
    node, other = rng.choice(statements), rng.choice(statements)
    indent, own = " " * node.col_offset, "".join(lines[node.lineno - 1 : node.end_lineno])
    names = [each.id for each in ast.walk(node) if isinstance(each, ast.Name)] or ["it"]
    others = [each.id for each in ast.walk(other) if isinstance(each, ast.Name)] or ["it"]
    new = {
        "comment": f"{indent}# a remark\n\n{own}",
        "note": f"{indent}print({rng.choice(names)})\n{own}",
        "repeat": own + own.replace("(", "( ", 1),
        "remove": f"{indent}pass\n",
        "borrow": f"{indent}{ast.unparse(other)}\n{own}",
        "rename": re.sub(rf"\b{rng.choice(names)}\b", rng.choice(others), own, count=1),
        "wrap": own.replace("(", "(\n", 1).replace(" = ", " = \\\n  ", rng.randint(0, 1)),
        "import": f"{indent}import {library}\n{indent}{rng.choice(names)} = {library}.Client()\n{own}",
        "widen": own.replace(" import ", f" import {rng.choice(others)}, ", 1),
        "define": f"{own}{indent}def {rng.choice(others)}(it): return it\n",
    }[rng.choice(_KINDS)]
    return "".join([*lines[: node.lineno - 1], new, *lines[node.end_lineno :]])
