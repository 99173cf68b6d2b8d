"""Whether the decorators of a function leave its signature as it is written."""

import ast
import re
from collections.abc import Iterator
from typing import NamedTuple

from provenance_audit.classify.library_api.calls import variadics
from provenance_audit.classify.library_api.reading import source, stubs
from provenance_audit.index import nodes as n
from provenance_audit.resolve import Frame, Resolver, plain, values_of
from provenance_audit.resolve import values as v

_KEEPERS = frozenset(
    {
        *("staticmethod", "classmethod", "abstractmethod", "final", "override", "overload", "deprecated"),
        *("contextmanager", "asynccontextmanager", "lru_cache", "cache", "wraps", "no_type_check"),
    }
)
_TAKES_APART = re.compile(
    rb"\bargs\[|len\(args|zip\(|\.bind\w*\(|\.parameters|argspec|\bargs = |kwargs\.(?:setdefault|update)"
)
_REORDERS = re.compile(rb"KEYWORD_ONLY|kwonly|\bdef \w*(?:positional|posargs)")


class Wrapper(NamedTuple):
    """A decorator that may change what reaches the function."""

    name: str
    text: bytes  # as it is applied, and as it is defined

    @property
    def is_rebinding(self) -> bool:
        return not self.name.startswith("@")

    def names(self, keyword: str) -> bool:
        return source.quotes(self.text, keyword) or bool(re.search(rf"\b{keyword}=".encode(), self.text))

    @property
    def may_rearrange(self) -> bool:
        return b"def " not in self.text or bool(_TAKES_APART.search(self.text))

    @property
    def may_name_positions(self) -> bool:
        return bool(_REORDERS.search(self.text))


def wrappers_of(world: Resolver, function: v.Function) -> Iterator[Wrapper]:
    """Also anything else that binds the function's name."""
    file, scope = function.file, function.scope
    statements = source.bindings_of(world, file, scope.qualified)
    line = source.text(world, file).count(b"\n", 0, scope.start) + 1
    own = next((each for each in statements if isinstance(each, source.Def) and each.lineno == line), None)
    others = [each for each in statements if each is not own and not _is_overload(each)]
    if own is None or others:
        yield Wrapper("rebound", "\n".join(map(ast.unparse, others)).encode())
    frame = Frame(world, file)
    for ref, written in zip(scope.decorators, own.decorator_list if own else (), strict=False):
        node = file.nodes[ref]
        is_factory = type(node) is n.Call
        values = values_of(frame.evaluate(node.callee if type(node) is n.Call else ref))
        definition = _definition(world, values[0]) if len(values) == 1 else None
        if definition is None or not _keeps(world, definition, is_factory):
            name = source.last_name(written.func if isinstance(written, ast.Call) else written)
            code = source.text_of(world, definition) if definition else b""
            # Its table of old names may stand apart.
            tables = source.global_bindings(world, file)
            read = [each for node in ast.walk(written) for each in tables.get(source.last_name(node), ())]
            applied = "\n".join(
                map(ast.unparse, [written, *[each for each in read if isinstance(each, ast.Assign)]])
            )
            yield Wrapper(f"@{name}", applied.encode() + b"\n" + code)


def _is_overload(statement: ast.stmt) -> bool:
    return isinstance(statement, source.Def) and "overload" in map(source.last_name, statement.decorator_list)


def _definition(world: Resolver, value: v.Value) -> v.Class | v.Function | None:
    if isinstance(value, v.Instance):
        value = next(iter(values_of(world.attribute(plain([value]), "__call__"))), value)
    value = value.function if isinstance(value, v.Method) else value
    if not isinstance(value, v.Class | v.Function):
        return None
    return value if value.file.shown.startswith("<typeshed>") else stubs.implemented(world, value)


def _keeps(world: Resolver, decorator: v.Class | v.Function, is_factory: bool) -> bool:
    if decorator.file.is_stub:
        return decorator.scope.name in _KEEPERS
    if isinstance(decorator, v.Class):
        found = source.bindings_of(world, decorator.file, f"{decorator.scope.qualified}.__call__")
        return (
            is_factory and len(found) == 1 and isinstance(found[0], source.Def) and _gives_back(found[0], 1)
        )
    syntax = source.function_syntax(world, decorator)
    if syntax is None:
        return False
    if not is_factory:
        return _gives_back(syntax, int(bool(decorator.scope.parent)))
    inner = [_inner_function(syntax, each) for each in _results(syntax)]
    return bool(inner) and all([each is not None and _gives_back(each, 0) for each in inner])


def _results(syntax: source.Def) -> list[ast.expr | None]:
    return [_unwrapped(each.value) for each in source.running(syntax.body) if isinstance(each, ast.Return)]


def _unwrapped(node: ast.expr | None) -> ast.expr | None:
    match node:
        case ast.Call(args=[_, inner]) if source.last_name(node.func) == "cast":
            return _unwrapped(inner)
        case ast.Call(args=[inner, *_]) if source.last_name(node.func) == "update_wrapper":
            return inner
        case ast.Call(func=ast.Call(func=maker), args=[inner]) if source.last_name(maker) == "wraps":
            return inner
    return node


def _inner_function(syntax: source.Def, result: ast.expr | None) -> source.Def | None:
    found = source.bindings(syntax.body).get(result.id, []) if isinstance(result, ast.Name) else []
    return found[0] if len(found) == 1 and isinstance(found[0], source.Def) else None


def _gives_back(decorator: source.Def, position: int) -> bool:
    """It returns the function itself, or one that passes every argument on to it."""
    wrapped = next(iter(source.parameter_names(decorator)[position:]), "")
    results = _results(decorator)
    if not results or wrapped in source.bindings(decorator.body):
        return False
    for result in results:
        if not (isinstance(result, ast.Name) and result.id == wrapped):
            wrapper = _inner_function(decorator, result)
            if wrapper is None or not _passes_on(wrapper, wrapped):
                return False
    return True


def _passes_on(wrapper: source.Def, wrapped: str) -> bool:
    listed = wrapper.args
    heads = [each.func if isinstance(each, ast.Call) else each for each in wrapper.decorator_list]
    if (
        not (listed.vararg and listed.kwarg)
        or listed.kwonlyargs
        or listed.defaults
        or set(map(source.last_name, heads)) - _KEEPERS
    ):
        return False
    *leading, args, kwargs = source.parameter_names(wrapper)
    expected = f"{wrapped}({', '.join([*leading, f'*{args}', f'**{kwargs}'])})"
    found = variadics.handling(wrapper)
    is_untouched = not (found.escapes or found.changes or found.args_escape)
    return is_untouched and found.is_sure and {*map(ast.unparse, found.onward)} == {expected}
