"""The modules that Django imports because a setting names them ("Settings" in its reference)."""

import ast
import re
import sys
import warnings
from collections.abc import Iterator

from provenance_audit.facts import FileFacts, Import
from provenance_audit.locations import Span

_LISTS = ("INSTALLED_APPS", "MIDDLEWARE", "AUTHENTICATION_BACKENDS")
_TABLES = ("CACHES", "DATABASES", "STORAGES", "TEMPLATES")
_TABLE_KEYS = ("BACKEND", "ENGINE")


def may_hold_settings(file: FileFacts) -> bool:
    is_likely = "settings" in file.path or "conf" in file.path or "django" in file.named_in_strings
    return is_likely and file.path.endswith(".py") and any(map(file.constants.__contains__, _LISTS + _TABLES))


def settings_imports(path: str, text: str) -> list[Import]:
    """Only what holds whatever the configuration: a name under an `if` may never be loaded."""
    if not any(f"\n{name}" in text or text.startswith(name) for name in _LISTS + _TABLES):
        return []
    try:
        with warnings.catch_warnings(action="ignore"):
            strings = list(_loaded_strings(ast.parse(text)))
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return []  # the index reports what is wrong with it
    lines = text.split("\n")
    found = []
    for node in sorted(set(strings), key=lambda node: (node.lineno, node.col_offset)):
        module, top_name = str(node.value), str(node.value).partition(".")[0]
        is_removed = re.search(rf"""\.remove\(\s*["']{re.escape(module)}["']""", text)
        if (
            re.fullmatch(r"\w+(\.\w+)*", module)
            and top_name not in sys.stdlib_module_names
            and not is_removed
        ):
            column = len(lines[node.lineno - 1].encode()[: node.col_offset].decode(errors="ignore")) + 1
            span = Span(path, node.lineno, column, node.lineno, column + len(module) + 2)
            found.append(Import(span, span, module, top_name, "missing", None, "", True, True))
    return found


def _loaded_strings(tree: ast.Module) -> Iterator[ast.Constant]:
    values: dict[str, list[ast.expr]] = {}
    for statement in tree.body:
        match statement:
            case ast.Assign(targets=[ast.Name(id=name)], value=value):
                is_extended = any(isinstance(node, ast.Name) and node.id == name for node in ast.walk(value))
                values[name] = [*(values.get(name, ()) if is_extended else ()), value]
            case (
                ast.AugAssign(target=ast.Name(id=name), value=value)
                | ast.AnnAssign(target=ast.Name(id=name), value=ast.expr() as value)
                | ast.Expr(
                    ast.Call(ast.Attribute(ast.Name(id=name), "append" | "extend" | "insert"), [*_, value])
                )
            ):
                values.setdefault(name, []).append(value)
    pending = [(value, name in _LISTS) for name in _LISTS + _TABLES for value in values.pop(name, ())]
    while pending:
        node, is_loaded = pending.pop()
        match node:
            case ast.Constant(value=str()) if is_loaded:
                yield node
            case ast.Name(id=name):
                pending += ((value, is_loaded) for value in values.pop(name, ()))
            case ast.List(elts=items) | ast.Tuple(elts=items) | ast.Call(ast.Name("list" | "tuple"), items):
                pending += ((item, is_loaded) for item in items)
            case ast.BinOp(left, ast.Add(), right):
                pending += ((left, is_loaded), (right, is_loaded))
            case ast.Starred(value):
                pending.append((value, is_loaded))
            case ast.Dict(keys, items):
                is_key = [isinstance(key, ast.Constant) and key.value in _TABLE_KEYS for key in keys]
                pending += zip(items, is_key, strict=True)
