"""The statements of a file. The index keeps no control flow, so the few uses that need it parse again."""

import ast
import warnings
from collections.abc import Iterable, Iterator

from provenance_audit.index import EVERY_EDIT, read_source
from provenance_audit.resolve import File, Resolver
from provenance_audit.resolve import values as v

Def = ast.FunctionDef | ast.AsyncFunctionDef
DEFINITIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)


def text(world: Resolver, file: File) -> bytes:
    world.note(file, EVERY_EDIT)
    # Loading the index is what tells the cache that the file was read.
    return file.index.text or world.fact(_text, file)


def _text(file: File) -> bytes:
    return read_source(file.path).data


def text_of(world: Resolver, definition: v.Class | v.Function) -> bytes:
    """Without its decorators."""
    return text(world, definition.file)[definition.scope.start : definition.scope.end]


def quotes(data: bytes, name: str) -> bool:
    return f'"{name}"'.encode() in data or f"'{name}'".encode() in data


def statements(world: Resolver, file: File) -> list[ast.stmt]:
    """None at all, if the running Python cannot parse the file."""
    return world.fact(_parsed, text(world, file))


def _parsed(data: bytes) -> list[ast.stmt]:
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(data.decode("utf-8", "replace")).body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return []


def function_syntax(world: Resolver, function: v.Function) -> Def | None:
    """Parsed alone, which spares the rest of a long file."""
    data, start = text(world, function.file), function.scope.start
    indent = data[data.rfind(b"\n", 0, start) + 1 : start]
    parsed = world.fact(_parsed, (b"if 1:\n" + indent if indent else b"") + text_of(world, function))
    node = parsed[0].body[0] if parsed and isinstance(parsed[0], ast.If) else next(iter(parsed), None)
    return node if isinstance(node, Def) else None


def is_type_checking(test: ast.expr) -> bool:
    return last_name(test) in ("TYPE_CHECKING", "MYPY")


def last_name(node: ast.AST) -> str:
    return node.id if isinstance(node, ast.Name) else node.attr if isinstance(node, ast.Attribute) else ""


def running(body: Iterable[ast.stmt]) -> Iterator[ast.stmt]:
    """The statements of one scope that can run, those in its branches too."""
    for statement in body:
        yield statement
        if isinstance(statement, ast.If) and is_type_checking(statement.test):
            yield from running(statement.orelse)
        elif not isinstance(statement, DEFINITIONS):
            for child in ast.iter_child_nodes(statement):
                if isinstance(child, ast.stmt):
                    yield from running([child])
                elif isinstance(child, ast.ExceptHandler | ast.match_case):
                    yield from running(child.body)


def names_bound(statement: ast.stmt) -> list[str]:
    """Or unbound, by the statement itself and not by those inside it."""
    if isinstance(statement, DEFINITIONS):
        return [statement.name]
    if isinstance(statement, ast.Import | ast.ImportFrom):
        return [alias.asname or alias.name.partition(".")[0] for alias in statement.names]
    targets: list[ast.expr] = []
    if isinstance(statement, ast.Assign | ast.Delete):
        targets = statement.targets
    elif isinstance(statement, ast.AugAssign | ast.For | ast.AsyncFor) or (
        isinstance(statement, ast.AnnAssign) and statement.value
    ):
        targets = [statement.target]
    elif isinstance(statement, ast.With | ast.AsyncWith):
        targets = [item.optional_vars for item in statement.items if item.optional_vars]
    return [
        node.id
        for target in targets
        for node in ast.walk(target)
        if isinstance(node, ast.Name) and not isinstance(node.ctx, ast.Load)
    ]


def bindings(body: Iterable[ast.stmt]) -> dict[str, list[ast.stmt]]:
    table: dict[str, list[ast.stmt]] = {}
    for statement in running(body):
        for name in names_bound(statement):
            table.setdefault(name, []).append(statement)
    return table


def global_bindings(world: Resolver, file: File) -> dict[str, list[ast.stmt]]:
    world.note(file, EVERY_EDIT)
    return world.fact(_global_bindings, world, file)


def _global_bindings(world: Resolver, file: File) -> dict[str, list[ast.stmt]]:
    return bindings(statements(world, file))


def bindings_of(world: Resolver, file: File, qualified: str) -> list[ast.stmt]:
    """What binds a name of the module, or of one of its classes, when the code runs."""
    first, *rest = qualified.split(".")
    found = global_bindings(world, file).get(first, [])
    for name in rest:
        bodies = [each.body for each in found if isinstance(each, ast.ClassDef)]
        found = [statement for body in bodies for statement in bindings(body).get(name, [])]
    return found


def parents_in(root: Iterable[ast.AST]) -> dict[ast.AST, ast.AST]:
    return {child: node for top in root for node in ast.walk(top) for child in ast.iter_child_nodes(node)}


def parameter_names(syntax: Def | ast.Lambda) -> list[str]:
    listed = syntax.args
    every = (*listed.posonlyargs, *listed.args, listed.vararg, *listed.kwonlyargs, listed.kwarg)
    return [each.arg for each in every if each]
