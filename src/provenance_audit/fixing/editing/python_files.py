"""Edits a list that is written out in setup.py, and a script's own block."""

import ast
import re
import warnings

from provenance_audit.dependencies import find_script_block
from provenance_audit.fixing.editing.brackets import Item, add_in_brackets
from provenance_audit.fixing.editing.style import Edit, Unsafe, Wanted
from provenance_audit.fixing.editing.toml_files import add_to_array
from provenance_audit.project import Keys


def add_to_setup_py(text: str, keys: Keys, wanted: Wanted) -> Edit:
    tree = _parse(text)
    calls = [node for node in ast.walk(tree) if isinstance(node, ast.Call) and _is_setup(node.func)]
    node: ast.expr | None = calls[0] if len(calls) == 1 else None
    for key in keys:
        node = _written_out(tree, _entry(node, key))
    if not isinstance(node, ast.List):
        raise Unsafe(f"`{keys[-1]}` is not one list that is written out")
    lines = text.split("\n")

    def offset(line: int | None, column: int | None) -> int:
        assert line is not None
        before = lines[line - 1].encode(errors="replace")[:column].decode(errors="ignore")
        return sum(len(earlier) + 1 for earlier in lines[: line - 1]) + len(before)

    items = [
        Item(
            offset(item.lineno, item.col_offset), offset(item.end_lineno, item.end_col_offset), _string(item)
        )
        for item in node.elts
    ]
    edit = add_in_brackets(text, offset(node.lineno, node.col_offset) + 1, items, wanted)
    # An item in parentheses ends later than its node does, so see what the edit really changed.
    for index in range(len(items) + 1):
        node.elts.insert(index, ast.Constant(edit.written))
        if ast.dump(tree) == ast.dump(_parse(edit.text)):
            return edit
        del node.elts[index]
    raise Unsafe("its layout is too unusual to edit safely")


def add_to_script(text: str, keys: Keys, wanted: Wanted) -> Edit:
    block = find_script_block(text)
    if block is None or re.search(r"(?m)^#(?:\t| $)", block[1]):
        raise Unsafe("its script block is too unusual to edit safely")
    edit = add_to_array(re.sub(r"(?m)^# ?", "", block[1]), keys, wanted)
    comments = "".join(f"# {line}\n" if line else "#\n" for line in edit.text.removesuffix("\n").split("\n"))
    return Edit(text[: block.start(1)] + comments + text[block.end(1) :], edit.written)


def _parse(text: str) -> ast.Module:
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(re.sub("[\udc80-\udcff]", "?", text))  # bytes of a legacy code page
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise Unsafe("it cannot be parsed") from None


def _is_setup(callee: ast.expr) -> bool:
    return getattr(callee, "id", None) == "setup" or getattr(callee, "attr", None) == "setup"


def _entry(node: ast.expr | None, key: str | int) -> ast.expr | None:
    if isinstance(node, ast.Call):
        return next((keyword.value for keyword in node.keywords if keyword.arg == key), None)
    pairs = zip(node.keys, node.values, strict=True) if isinstance(node, ast.Dict) else ()
    return next((value for name, value in pairs if name and _string(name) == key), None)


def _written_out(tree: ast.Module, node: ast.expr | None) -> ast.expr | None:
    """Through a sum, and through a name that is assigned once, whatever the platform."""
    while isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add):
        node = node.right if isinstance(node.right, ast.List) else node.left
    if not isinstance(node, ast.Name):
        return node
    assignments = [
        statement
        for statement in ast.walk(tree)
        if isinstance(statement, ast.Assign | ast.AnnAssign)
        and any(getattr(target, "id", None) == node.id for target in _targets(statement))
    ]
    return assignments[0].value if len(assignments) == 1 and assignments[0] in tree.body else None


def _targets(statement: ast.Assign | ast.AnnAssign) -> list[ast.expr]:
    return statement.targets if isinstance(statement, ast.Assign) else [statement.target]


def _string(node: ast.expr) -> str:
    return node.value if isinstance(node, ast.Constant) and isinstance(node.value, str) else ""
