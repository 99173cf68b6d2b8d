"""Works out the strings that an expression of a `setup.py` may hold, without running anything."""

import ast
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

_SAME_ITEMS = ("list", "tuple", "set", "sorted", "frozenset")
_SAME_TEXT = ("split", "splitlines", "strip", "copy")


class Text(NamedTuple):
    value: str
    node: ast.expr


class Computed(NamedTuple):
    """A part that only running the code would give."""

    node: ast.expr


class StaticValues:
    """Every assignment to a name counts, in any branch or function: each may be what some platform gets."""

    def __init__(self, tree: ast.Module) -> None:
        self._values: dict[str, list[ast.expr]] = defaultdict(list)
        self._functions: dict[str, ast.FunctionDef] = {}
        # Scripts open one file after another `as f`, so such a name counts only in its own block.
        self._opened: dict[ast.Name, ast.expr] = {}
        self._items: dict[ast.Subscript, list[ast.expr]] = {}
        for node in ast.walk(tree):
            self._collect(node)

    def strings(self, node: ast.expr) -> Iterator[Text | Computed]:
        """The items of a list, flattened, or the string itself."""
        return self._strings(node, set())

    def entries(self, node: ast.expr) -> Iterator[tuple[str | None, ast.expr]]:
        """The keys and values of a dict. The key is None for a part that is computed."""
        return self._entries(node, set())

    def constants_near(self, node: ast.expr) -> list[str]:
        """Every string that may flow into an expression: one may name the file that is read."""
        found: list[str] = []
        seen: set[str] = set()

        def visit(part: ast.AST) -> None:
            if isinstance(part, ast.Constant) and isinstance(part.value, str):
                found.append(part.value)
            elif isinstance(part, ast.Name) and part in self._opened:
                visit(self._opened[part])
            elif isinstance(part, ast.Name) and part.id not in seen:
                seen.add(part.id)
                function = [self._functions[part.id]] if part.id in self._functions else []
                for source in (*self._values.get(part.id, ()), *function):
                    visit(source)
            for child in ast.iter_child_nodes(part):
                visit(child)

        visit(node)
        return found

    def _collect(self, node: ast.AST) -> None:
        match node:
            case ast.Assign(targets=targets, value=value):
                for target in targets:
                    self._assign(target, value)
            case ast.AnnAssign(target=target, value=value) | ast.AugAssign(target=target, value=value) if (
                value
            ):
                self._assign(target, value)
            case ast.With(items=items, body=body):
                opened = {
                    i.optional_vars.id: i.context_expr for i in items if isinstance(i.optional_vars, ast.Name)
                }
                for part in (part for statement in body for part in ast.walk(statement)):
                    if isinstance(part, ast.Name) and part.id in opened:
                        self._opened[part] = opened[part.id]
            case ast.For(target=ast.Name() as target, iter=value):
                self._assign(target, value)
            case ast.Call(
                func=ast.Attribute(value=target, attr="append" | "extend" | "insert" | "add" | "update")
            ):
                for value in node.args[-1:]:
                    self._assign(target, value)
                for keyword in node.keywords:
                    self._assign(target, ast.copy_location(_dict_of([keyword]), node))
            case ast.FunctionDef(name=name):
                self._functions[name] = node

    def _assign(self, target: ast.expr, value: ast.expr) -> None:
        if isinstance(target, ast.Name):
            self._values[target.id].append(value)
        elif isinstance(target, ast.Subscript):
            self._assign(target.value, ast.copy_location(ast.Dict([target.slice], [value]), value))

    def _sources(self, node: ast.expr) -> list[ast.expr] | None:
        """The expressions that this one merely passes on."""
        match node:
            case ast.Name(id=name) if name in self._values:
                return self._values[name]
            case ast.IfExp(body=body, orelse=orelse):
                return [body, orelse]
            case ast.BoolOp(values=values):
                return values
            case ast.Starred(value=value):
                return [value]
            case ast.BinOp(op=ast.Add() | ast.BitOr(), left=left, right=right):
                return [left, right]
            case ast.Subscript(value=value, slice=ast.Constant(value=str(key))):
                if node not in self._items:
                    self._items[node] = []  # while it is worked out, for a dict that refers to itself
                    self._items[node] = [entry for name, entry in self.entries(value) if name == key]
                return self._items[node] or None
            case ast.Call(func=ast.Name(id=name), args=[value]) if name in _SAME_ITEMS:
                return [value]
            case ast.Call(func=ast.Name(id=name), args=[], keywords=[]) if name in self._functions:
                returns = (part for part in ast.walk(self._functions[name]) if isinstance(part, ast.Return))
                return [statement.value for statement in returns if statement.value]
            case ast.Call(func=ast.Attribute(value=value, attr=method)) if method in _SAME_TEXT:
                return [value]
        return None

    def _strings(self, node: ast.expr, seen: set[int]) -> Iterator[Text | Computed]:
        if id(node) in seen:
            return
        seen.add(id(node))
        if isinstance(node, ast.Constant):
            if isinstance(node.value, str):
                yield Text(node.value, node)
        elif (start := _constant_start(node)) is not None:
            yield Text(start, node)
        elif isinstance(node, ast.List | ast.Tuple | ast.Set):
            for item in node.elts:
                yield from self._strings(item, seen)
        elif (sources := self._sources(node)) is not None:
            for source in sources:
                yield from self._strings(source, seen)
        else:
            yield Computed(node)

    def _entries(self, node: ast.expr, seen: set[int]) -> Iterator[tuple[str | None, ast.expr]]:
        if id(node) in seen:
            return
        seen.add(id(node))
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Name) and node.func.id == "dict":
            yield from self.arguments(node, seen)
        elif isinstance(node, ast.Dict):
            yield from self._dict_entries(node, seen)
        elif (sources := self._sources(node)) is not None:
            for source in sources:
                yield from self._entries(source, seen)
        elif not isinstance(node, ast.Constant):
            yield None, node

    def arguments(
        self, call: ast.Call, seen: set[int] | None = None
    ) -> Iterator[tuple[str | None, ast.expr]]:
        """The keyword arguments of a call, with those behind `**`."""
        seen = set() if seen is None else seen
        for argument in call.args:
            yield from self._entries(argument, seen)
        yield from self._dict_entries(_dict_of(call.keywords), seen)

    def _dict_entries(self, node: ast.Dict, seen: set[int]) -> Iterator[tuple[str | None, ast.expr]]:
        for key, value in zip(node.keys, node.values, strict=True):
            if key is None:
                yield from self._entries(value, seen)
            else:
                yield (
                    (key.value if isinstance(key, ast.Constant) and isinstance(key.value, str) else None),
                    value,
                )


def _dict_of(keywords: list[ast.keyword]) -> ast.Dict:
    keys: list[ast.expr | None] = [ast.Constant(keyword.arg) if keyword.arg else None for keyword in keywords]
    return ast.Dict(keys, [keyword.value for keyword in keywords])


def _constant_start(node: ast.expr) -> str | None:
    """The name in `f"shop-core=={VERSION}"` and its kin."""
    match node:
        case (
            ast.JoinedStr(values=[ast.Constant(value=str(text)), *_])
            | ast.BinOp(left=ast.Constant(value=str(text)), op=ast.Add() | ast.Mod())
            | ast.Call(func=ast.Attribute(value=ast.Constant(value=str(text)), attr="format"))
        ):
            for index, character in enumerate(text):
                if character in "{%":
                    return None
                if character in "<>=!~;@":
                    return text[:index] or None
    return None
