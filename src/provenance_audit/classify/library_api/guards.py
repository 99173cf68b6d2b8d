"""Whether the project's code expects that a name may be missing, or that a call may be refused."""

import ast
import re
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise

from provenance_audit.classify.library_api.reading import source
from provenance_audit.classify.ownership.sites import Sites
from provenance_audit.facts import BROAD, MEANT

_ABOUT_VERSIONS = re.compile(
    r"__version|VERSION|version_(?:info|tuple)|(?i:version)\w*\(|(?<![\w.'])\w*(?i:version|major|minor)"
    r"|\b(?:find_spec|signature|getfullargspec|co_varnames)\b"
    r"|\b_?(?i:is_|use_)?(?i:legacy|old|new)_?(?i:api|style)\b|(?:\b|_)[vV]\d+\b|_(?i:[lg][te])_?\d"
)
# These are about one name, unless they stand in the test of the very branch.
_PROBES = re.compile(r"\b(?:hasattr|getattr|dir)\(")
_FLAG = re.compile(r"(?:not )?(?:(?:\w+\.)*_?[A-Z][A-Z0-9_]{2,}|_?(?:has|have|supports)_\w+)")
_EXPECTS = re.compile(r"\b(?:suppress|raises|assertRaises\w*)\(")
_SKIPS = re.compile(r"(?i)\b(?:skip_?(?:if|unless)|xfail)\b")
_ANY_ERROR = frozenset({"Exception", "BaseException"})
_EXITS = (ast.Return, ast.Raise, ast.Continue, ast.Break)

NAME_ERRORS = frozenset({"AttributeError", "ImportError", "ModuleNotFoundError"})
CALL_ERRORS = frozenset({"TypeError"})


class Guards:
    """Asked only about the few uses that a library refuses, so it can afford to parse the file again."""

    def __init__(self, sites: Sites) -> None:
        self._sites = sites

    @cached_property
    def _body(self) -> list[ast.stmt]:
        return source.statements(self._sites.world, self._sites.file)

    def around(self, offset: int, name: str, errors: frozenset[str]) -> str:
        """`MEANT`, `BROAD` or ""."""
        index = self._sites.file.index
        is_marked = any([each.start <= offset < each.end for each in index.guarded])
        if not self._body:
            return MEANT if is_marked or name in index.named_in_strings else ""
        steps = list(pairwise(self._path_to(offset)))
        if self._sites.guard_at(offset) not in ("", "try") or any(
            self._guards(*each, name, errors) for each in steps
        ):
            return MEANT
        return BROAD if is_marked or any(_may_hide(*each) for each in steps) else ""

    def never_runs(self, offset: int) -> bool:
        """An annotation that is quoted, deferred or on a local variable."""
        path, world = self._path_to(offset), self._sites.world
        is_deferred = world.project.environment.python_version >= (3, 14) or any(
            [
                isinstance(each, ast.ImportFrom) and "annotations" in source.names_bound(each)
                for each in self._body
            ]
        )
        scopes = [each for each in path if isinstance(each, source.DEFINITIONS)]
        is_local = (
            bool(scopes)
            and isinstance(scopes[-1], source.Def)
            and any([isinstance(each, ast.AnnAssign) for each in path])
        )
        is_alias = any([type(each).__name__ in ("TypeAlias", "TypeVar") for each in path])
        return is_deferred or is_local or is_alias or not isinstance(path[-1], ast.Name)

    def _path_to(self, offset: int) -> list[ast.AST]:
        text = self._sites.file.index.text
        place = text.count(b"\n", 0, offset) + 1, offset - text.rfind(b"\n", 0, offset) - 1
        path: list[ast.AST] = [ast.Module(self._body, [])]
        while inner := next((each for each in _placed_children(path[-1]) if _holds(each, place)), None):
            path.append(inner)
        return path

    def _guards(self, node: ast.AST, inner: ast.AST, name: str, errors: frozenset[str]) -> bool:
        match node:
            case ast.If() | ast.IfExp() | ast.While() if inner is not node.test:
                if self._is_probe(node.test):
                    return True
            case ast.BoolOp():
                return any(map(self._is_probe, node.values[: _position(node.values, inner)]))
            case ast.ListComp() | ast.SetComp() | ast.DictComp() | ast.GeneratorExp():
                return any([self._is_probe(test) for each in node.generators for test in each.ifs])
            case ast.Try() | ast.TryStar():
                # A handler or an `else` is the other version's way.
                if inner not in node.finalbody and any([_forgives(each, errors) for each in node.handlers]):
                    return True
            case ast.With() | ast.AsyncWith():
                written = " ".join(map(ast.unparse, node.items))
                if _EXPECTS.search(written) and set(re.findall(r"\w+", written)) & errors:
                    return True
            case ast.Call() if _EXPECTS.search(ast.unparse(node.func) + "("):
                return bool(set(re.findall(r"\w+", ast.unparse(node))) & errors)
            case ast.FunctionDef() | ast.AsyncFunctionDef() | ast.ClassDef():
                if any(
                    [
                        _SKIPS.search(ast.unparse(each)) and self._is_probe(each)
                        for each in node.decorator_list
                    ]
                ):
                    return True
        return any(self._leaves_first(each, name, errors) for each in _before(node, inner))

    def _leaves_first(self, statement: ast.stmt, name: str, errors: frozenset[str]) -> bool:
        """An earlier statement of the block lets only some versions get this far, or supplies the name."""
        if isinstance(statement, ast.Try):
            return isinstance(statement.body[-1], ast.Return) and any(
                [_forgives(each, errors) for each in statement.handlers]
            )
        if not isinstance(statement, ast.If):
            return False
        written = ast.unparse(statement.test)
        if _PROBES.search(written):
            return repr(name) in written or (
                isinstance(statement.body[-1], ast.Return) and self._probes_module(statement.test)
            )
        last = statement.body[-1]
        leaves = isinstance(last, _EXITS) or "skip" in ast.unparse(last)
        return leaves and not isinstance(last, ast.Raise) and self._is_probe(statement.test)

    def _probes_module(self, test: ast.expr) -> bool:
        """`hasattr(lib, "new")` stands for a test of the version, as `hasattr(row, "id")` does not."""
        subjects = [each.args[0] for each in ast.walk(test) if isinstance(each, ast.Call) and each.args]
        return any([ast.unparse(each).partition(".")[0] in self._imported for each in subjects])

    @cached_property
    def _imported(self) -> set[str]:
        file = self._sites.file
        return {file.import_(site.node).name for site in file.index.imports}

    def _is_probe(self, test: ast.expr, depth: int = 0) -> bool:
        written = ast.unparse(test)
        if _ABOUT_VERSIONS.search(written) or _PROBES.search(written):
            return True
        if self._imported.intersection(re.findall(r"(\w+)\.(?:\w+\.)*\w*(?i:version)", written)):
            return True
        return depth < 2 and any(
            self._is_flag(node.id, depth) for node in ast.walk(test) if isinstance(node, ast.Name)
        )

    def _is_flag(self, name: str, depth: int) -> bool:
        """It was set by such a test, or by whether an import worked."""
        return name in self._set_on_import or any(
            self._is_probe(each, depth + 1) for each in self._flags.get(name, ())
        )

    @cached_property
    def _flags(self) -> dict[str, list[ast.expr]]:
        table: dict[str, list[ast.expr]] = {}
        for node in ast.walk(ast.Module(self._body, [])):
            if isinstance(node, ast.Assign | ast.AnnAssign) and node.value and _is_yes_or_no(node.value):
                for name in source.names_bound(node):
                    table.setdefault(name, []).append(node.value)
        return table

    @cached_property
    def _set_on_import(self) -> set[str]:
        tries = [each for each in source.running(self._body) if isinstance(each, ast.Try)]
        handlers = [
            each for node in tries for each in node.handlers if _forgives(each, NAME_ERRORS | _ANY_ERROR)
        ]
        return {name for each in handlers for name in source.bindings(each.body)}


def _may_hide(node: ast.AST, inner: ast.AST) -> bool:
    if isinstance(node, ast.If | ast.IfExp) and inner is not node.test:
        tests = node.test.values if isinstance(node.test, ast.BoolOp) else [node.test]
        return any([_FLAG.fullmatch(ast.unparse(each)) for each in tests])
    if isinstance(node, ast.BoolOp):
        return any(
            [_FLAG.fullmatch(ast.unparse(each)) for each in node.values[: _position(node.values, inner)]]
        )
    if isinstance(node, ast.Try) and inner not in node.finalbody:
        return any([_forgives(each, _ANY_ERROR) for each in node.handlers])
    return False


def _is_yes_or_no(node: ast.expr) -> bool:
    is_probe = isinstance(node, ast.Call) and source.last_name(node.func) in ("hasattr", "startswith", "bool")
    return (
        is_probe
        or isinstance(node, ast.Compare | ast.BoolOp | ast.UnaryOp)
        or "__version__" in ast.unparse(node)
    )


def _forgives(handler: ast.ExceptHandler, errors: frozenset[str]) -> bool:
    caught = {source.last_name(node) for node in ast.walk(handler.type)} if handler.type else _ANY_ERROR
    return bool(caught & errors) and not isinstance(handler.body[-1], ast.Raise)


def _position(nodes: list[ast.expr], inner: ast.AST) -> int:
    return next((at for at, each in enumerate(nodes) if each is inner), 0)


def _before(node: ast.AST, inner: ast.AST) -> list[ast.stmt]:
    for field in ("body", "orelse", "finalbody"):
        block = getattr(node, field, None)
        if isinstance(block, list) and inner in block:
            return block[: block.index(inner)]
    return []


def _placed_children(node: ast.AST) -> Iterator[ast.AST]:
    for child in ast.iter_child_nodes(node):
        if hasattr(child, "lineno"):
            yield child
        else:
            yield from _placed_children(child)


def _holds(node: ast.AST, place: tuple[int, int]) -> bool:
    first = next(iter(getattr(node, "decorator_list", ())), node)
    start = getattr(first, "lineno", 0), getattr(first, "col_offset", 0)
    return start <= place < (getattr(node, "end_lineno", 0), getattr(node, "end_col_offset", 0))
