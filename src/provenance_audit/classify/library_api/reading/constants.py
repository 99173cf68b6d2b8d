"""Works out the expressions of a library that are made of constants: its tables of names, its messages.

Nothing of the library runs. What is not plain data is `UNKNOWN`.
"""

import ast
import operator
import re
import textwrap
from collections import ChainMap
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from provenance_audit.classify.library_api.reading import source, stubs
from provenance_audit.resolve import INSTALLED, File, Resolver
from provenance_audit.resolve import values as v


class Unknown:
    def __str__(self) -> str:
        return "..."


UNKNOWN = Unknown()
GLOBALS = Unknown()  # the module's namespace, which lacks the name if its `__getattr__` was asked


class Vague(str):
    """Text with a part that is not known, which is good for a message alone."""


@dataclass(frozen=True)
class Place:
    file: File
    variables: ChainMap[str, Any]


@dataclass(frozen=True)
class Closure:
    syntax: source.Def
    place: Place


class GivenUp(Exception):
    pass


class Raised(Exception):
    def __init__(self, kind: str, message: str = "") -> None:
        self.kind, self.message = kind, message


_MAX_STEPS = 30_000
_MAX_LENGTH = 100_000
_TABLES = (tuple, frozenset, dict)
_COLLECTIONS = {"set": frozenset, "frozenset": frozenset, "list": tuple, "tuple": tuple, "sorted": tuple}
_TEXT_METHODS = frozenset(
    {"startswith", "endswith", "lower", "upper", "strip", "lstrip", "rstrip", "isupper", "islower"}
)
_OPERATORS: dict[type, Callable[[Any, Any], Any]] = {ast.Add: operator.add, ast.BitOr: operator.or_}
_CHANGES = r"\b{0}(?:\.(?:update|add|append|extend|insert|setdefault)\(|\[[^\n]*\] *=[^=])|global .*\b{0}\b"


def is_plain(value: Any) -> bool:
    if isinstance(value, _TABLES):
        return all(map(is_plain, value))
    return value is None or type(value) in (str, int, bool)


def _is_key(value: Any) -> bool:
    return (
        all(map(_is_key, value)) if type(value) is tuple else is_plain(value) and not isinstance(value, dict)
    )


def truth(value: Any) -> bool | None:
    return None if isinstance(value, Unknown | Vague) else bool(value)


class Constants:
    def __init__(self, world: Resolver, name: str = "") -> None:
        self.world = world
        self.name = name  # the one that is being looked up
        self.is_named = False  # a test or a table has matched it
        self.may_have_filled = False  # something may have added to `GLOBALS`
        self._steps = 0
        self._globals: dict[tuple[File, str], Any] = {}

    def step(self) -> None:
        self._steps += 1
        if self._steps > _MAX_STEPS:
            raise GivenUp

    def call(self, callee: Any, node: ast.Call, arguments: list[Any], place: Place) -> Any:
        """Of anything but a builtin that `Constants` knows."""
        return UNKNOWN

    def value(self, node: ast.expr, place: Place) -> Any:
        self.step()
        match node:
            case ast.Constant(value=constant):
                return constant if is_plain(constant) else UNKNOWN
            case ast.Name(id=name):
                return place.variables[name] if name in place.variables else self.global_(place.file, name)
            case ast.Tuple(elts=items) | ast.List(elts=items):
                return tuple(self._items(items, place))
            case ast.Set(elts=items):
                listed = tuple(self._items(items, place))
                return frozenset(listed) if _is_key(listed) else UNKNOWN
            case ast.Dict():
                return self._dict(node, place)
            case ast.ListComp() | ast.SetComp() | ast.GeneratorExp() | ast.DictComp():
                return self._comprehension(node, place)
            case ast.JoinedStr(values=pieces):
                parts = [self._formatted(piece, place) for piece in pieces]
                return _like(parts, "".join(map(str, parts)))
            case ast.BinOp():
                return _combined(node.op, self.value(node.left, place), self.value(node.right, place))
            case ast.BoolOp():
                return self._logical(node, place)
            case ast.UnaryOp(op=ast.Not()):
                holds = truth(self.value(node.operand, place))
                return UNKNOWN if holds is None else not holds
            case ast.Compare(ops=[test], comparators=[right]):
                return self._compared(test, self.value(node.left, place), self.value(right, place))
            case ast.Subscript():
                return self._item(self.value(node.value, place), self.value(node.slice, place))
            case ast.Attribute():
                return self._attribute(self.value(node.value, place), node.attr)
            case ast.NamedExpr(target=ast.Name(id=name)):
                place.variables[name] = self.value(node.value, place)
                return place.variables[name]
            case ast.Call():
                return self._call(node, place)
        for child in ast.walk(node):
            if isinstance(child, ast.Call):
                self._call(child, place)
        return UNKNOWN

    def global_(self, file: File, name: str) -> Any:
        if name == "__name__":
            return file.module
        if (file, name) not in self._globals:
            self._globals[file, name] = UNKNOWN
            before, self.name = (self.is_named, self.may_have_filled, self.name), ""
            try:
                self._globals[file, name] = self._bound(file, name)
            except Raised:
                pass
            finally:
                self.is_named, self.may_have_filled, self.name = before
        return self._globals[file, name]

    def _bound(self, file: File, name: str) -> Any:
        place = Place(file, ChainMap())
        found = source.global_bindings(self.world, file).get(name, [])
        if len(found) != 1 or re.search(_CHANGES.format(name).encode(), source.text(self.world, file)):
            return UNKNOWN
        match found[0]:
            case ast.Assign(targets=[ast.Name()], value=written) | ast.AnnAssign(value=written) if written:
                value = self.value(written, place)
                # An empty table is there to be filled from elsewhere.
                return UNKNOWN if isinstance(value, _TABLES) and not value and name != "__all__" else value
            case ast.FunctionDef(decorator_list=[]) as function:
                return Closure(function, place)
            case ast.Import() | ast.ImportFrom() as statement:
                return self.imported(statement, name, file)
        return UNKNOWN

    def imported(self, statement: ast.Import | ast.ImportFrom, name: str, file: File) -> Any:
        alias = statement.names[source.names_bound(statement).index(name)]
        if isinstance(statement, ast.Import):
            return self.module(file, 0, alias.name if alias.asname else name)
        return self._attribute(self.module(file, statement.level, statement.module or ""), alias.name)

    def module(self, file: File, level: int, name: str) -> Any:
        found = self.world.module_named(file, level, name)
        return found if isinstance(found, v.Module) and found.place == INSTALLED else UNKNOWN

    def _attribute(self, holder: Any, name: str) -> Any:
        if not isinstance(holder, v.Module):
            return UNKNOWN
        file = stubs.running_file(self.world, holder)
        value = self.global_(file, name) if file else UNKNOWN
        return self.world.finder.child(holder, name) or UNKNOWN if value is UNKNOWN else value

    def _items(self, nodes: list[ast.expr], place: Place) -> Iterator[Any]:
        for node in nodes:
            if isinstance(node, ast.Starred):
                spread = self.value(node.value, place)
                yield from spread if isinstance(spread, _TABLES) else [UNKNOWN]
            else:
                yield self.value(node, place)

    def _dict(self, node: ast.Dict, place: Place) -> Any:
        table: dict[Any, Any] = {}
        for written, item in zip(node.keys, node.values, strict=True):
            key, value = self.value(written, place) if written else None, self.value(item, place)
            if not (_is_key(key) if written else isinstance(value, dict)):
                return UNKNOWN
            table |= {key: value} if written else value
        return table

    def _comprehension(
        self, node: ast.ListComp | ast.SetComp | ast.GeneratorExp | ast.DictComp, place: Place
    ) -> Any:
        loop, *others = node.generators
        items = self.value(loop.iter, place)
        if others or loop.ifs or not isinstance(items, _TABLES):
            return UNKNOWN
        inner, made = Place(place.file, place.variables.new_child()), []
        for item in items:
            assign(loop.target, item, inner)
            written = ast.Tuple([node.key, node.value]) if isinstance(node, ast.DictComp) else node.elt
            made.append(self.value(written, inner))
        if not isinstance(node, ast.DictComp):
            return tuple(made)
        return dict(made) if all([type(key) is str for key, _ in made]) else UNKNOWN

    def _formatted(self, piece: ast.expr, place: Place) -> Any:
        if not isinstance(piece, ast.FormattedValue):
            return self.value(piece, place)
        value = self.value(piece.value, place)
        if piece.format_spec or not isinstance(value, str):
            return UNKNOWN
        return _like([value], repr(str(value))) if piece.conversion == ord("r") else value

    def _logical(self, node: ast.BoolOp, place: Place) -> Any:
        is_unsure, value = False, UNKNOWN
        for each in node.values:
            value = self.value(each, place)
            if truth(value) is isinstance(node.op, ast.Or):
                return truth(value) if is_unsure else value
            is_unsure = is_unsure or truth(value) is None
        return UNKNOWN if is_unsure else value

    def _compared(self, test: ast.cmpop, left: Any, right: Any) -> Any:
        if isinstance(test, ast.In | ast.NotIn) and self._is_absent(right, left):
            holds = False
        elif isinstance(test, ast.In | ast.NotIn) and type(left) is str and isinstance(right, _TABLES):
            holds = left in right
            if not holds and not is_plain(right):
                return UNKNOWN
        elif isinstance(test, ast.Is | ast.IsNot) and right is None and not isinstance(left, Unknown):
            holds = left is None
        elif isinstance(test, ast.Eq | ast.NotEq) and is_plain(left) and is_plain(right):
            holds = left == right
        else:
            return UNKNOWN
        if holds:
            self._matched(left)
        return holds != isinstance(test, ast.NotIn | ast.IsNot | ast.NotEq)

    def _is_absent(self, table: Any, key: Any) -> bool:
        return table is GLOBALS and key == self.name and not self.may_have_filled

    def _matched(self, key: Any) -> None:
        self.is_named |= isinstance(key, str) and re.split(r"[.:]", key)[-1] == self.name

    def _item(self, table: Any, key: Any) -> Any:
        if type(table) is tuple and type(key) is int and key < len(table):
            return table[key]
        if type(key) is not str or not (isinstance(table, dict) or self._is_absent(table, key)):
            return UNKNOWN
        if not isinstance(table, dict) or key not in table:
            raise Raised("KeyError")
        self._matched(key)
        return table[key]

    def _call(self, node: ast.Call, place: Place) -> Any:
        name, arguments = source.last_name(node.func), list(self._items(node.args, place))
        first = arguments[0] if arguments else None
        if isinstance(node.func, ast.Attribute):
            holder = self.value(node.func.value, place)
            if isinstance(holder, str | dict) or holder is GLOBALS:
                return self._method(holder, name, arguments, bool(node.keywords))
            callee = self._attribute(holder, name)
        elif name == "globals":
            return GLOBALS
        elif name in _COLLECTIONS and isinstance(first, _TABLES) and is_plain(first):
            return _COLLECTIONS[name](first) if all([type(each) is str for each in first]) else UNKNOWN
        else:
            callee = self.value(node.func, place)
        if name in ("dedent", "cleandoc") and isinstance(first, str):
            return Vague(textwrap.dedent(first))
        return self.call(callee, node, arguments, place)

    def _method(self, holder: Any, name: str, arguments: list[Any], has_keywords: bool) -> Any:
        if isinstance(holder, str):
            if name == "format":
                fields = iter(arguments)
                return Vague(re.sub(r"\{[^{}]*\}", lambda _: str(next(fields, UNKNOWN)), holder))
            if name in _TEXT_METHODS and is_plain((holder, *arguments)) and not has_keywords:
                try:
                    return getattr(holder, name)(*arguments)
                except TypeError:
                    return UNKNOWN
            return holder if name == "strip" else UNKNOWN
        if name == "get" and arguments:
            try:
                return self._item(holder, arguments[0])
            except Raised:
                return arguments[1] if len(arguments) > 1 else None
        if name == "keys":
            return holder
        self.may_have_filled |= holder is GLOBALS
        return (
            tuple(getattr(holder, name)())
            if name in ("items", "values") and holder is not GLOBALS
            else UNKNOWN
        )


def assign(target: ast.expr, value: Any, place: Place) -> None:
    if isinstance(target, ast.Name):
        place.variables[target.id] = value
    elif isinstance(target, ast.Tuple | ast.List):
        fits = type(value) is tuple and len(value) == len(target.elts)
        for at, each in enumerate(target.elts):
            assign(each, value[at] if fits else UNKNOWN, place)
    elif isinstance(target, ast.Starred | ast.Subscript):
        assign(target.value, UNKNOWN, place)


def _like(parts: list[Any], text: str) -> str:
    if len(text) > _MAX_LENGTH:
        raise GivenUp
    return text if all([type(part) is str for part in parts]) else Vague(text)


def _combined(sign: ast.operator, left: Any, right: Any) -> Any:
    if isinstance(left, str) and isinstance(sign, ast.Add):
        return _like([left, right], f"{left}{right if isinstance(right, str) else UNKNOWN}")
    if isinstance(left, str) and isinstance(sign, ast.Mod):
        fields = iter(right if type(right) is tuple else [right])
        return Vague(re.sub(r"%[sr]", lambda _: str(next(fields, UNKNOWN)), left))
    if isinstance(left, _TABLES) and type(left) is type(right) and len(left) + len(right) < _MAX_LENGTH:
        is_defined = isinstance(sign, ast.Add if type(left) is tuple else ast.BitOr)
        return _OPERATORS[type(sign)](left, right) if is_defined else UNKNOWN
    return UNKNOWN
