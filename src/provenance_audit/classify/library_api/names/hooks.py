"""What a `__getattr__` does with one name, by following each path through it."""

import ast
from collections import ChainMap
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from provenance_audit.classify.library_api.reading import source
from provenance_audit.classify.library_api.reading.constants import (
    GLOBALS,
    UNKNOWN,
    Closure,
    Constants,
    GivenUp,
    Place,
    Raised,
    assign,
    truth,
)
from provenance_audit.resolve import File, Resolver
from provenance_audit.resolve import values as v

REFUSES = "refuses"
SERVES = "serves"  # this very name
DEPENDS = "depends"  # on data that is there at run time, such as a table's columns
HANDS_ON = "hands on"  # to another object, or to code that cannot be followed

_MAX_DEPTH = 6
_TALK = frozenset({"warn", "warning", "debug", "info", "format", "repr", "str", "len", "print"})
_LOOKUPS = frozenset({"getattr", "hasattr", "__getattr__", "import_module", "__import__"})
_CATCH_ALL = frozenset({"", "Exception", "BaseException"})

HasName = Callable[[v.Module, str], bool | None]


class Answer(NamedTuple):
    kind: str
    is_named: bool = False  # it picks this name out, as from a table of removed ones
    advice: str = ""


class _End(NamedTuple):
    """Of one path through a block."""

    place: Place
    returns: bool = False
    value: Any = None
    raised: Raised | None = None


def module_hook(world: Resolver, file: File, name: str, has: HasName) -> Answer:
    match source.global_bindings(world, file).get("__getattr__"):
        case [ast.ClassDef(bases=[]) as listing]:
            # A decorator turns the class into a hook that serves its members.
            return Answer(SERVES, True) if name in source.bindings(listing.body) else Answer(REFUSES)
    paths = _Paths(world, name, has)
    return paths.answer(lambda: paths.global_(file, "__getattr__"), [name])


def class_hook(world: Resolver, function: v.Function, name: str, has: HasName) -> Answer:
    syntax = source.function_syntax(world, function)
    hook = Closure(syntax, Place(function.file, ChainMap())) if syntax else UNKNOWN
    return _Paths(world, name, has).answer(lambda: hook, [UNKNOWN, name])


def only_raises(world: Resolver, function: v.Function) -> str | None:
    """The message of a member that is kept only to say that it is gone."""
    syntax = source.function_syntax(world, function)
    body = [each for each in syntax.body if not isinstance(each, ast.Expr)] if syntax else []
    if len(body) != 1 or not isinstance(body[0], ast.Raise):
        return None
    raised = raised_by(world, function.file, body[0])
    return raised.message if raised.kind == "AttributeError" else None


def raised_by(world: Resolver, file: File, statement: ast.Raise) -> Raised:
    try:
        return _Paths(world, "", lambda module, name: None).raised(statement, Place(file, ChainMap()))
    except (GivenUp, Raised):
        return Raised("")


class _Paths(Constants):
    def __init__(self, world: Resolver, name: str, has: HasName) -> None:
        super().__init__(world, name)
        self._has = has
        self._depth = 0
        self._hands_on = False

    def answer(self, find: Callable[[], Any], arguments: list[Any]) -> Answer:
        try:
            hook = find()
            if not isinstance(hook, Closure):
                return Answer(HANDS_ON)
            ends = self._run(hook, arguments, {})
        except GivenUp:
            return Answer(HANDS_ON)
        raised = [end.raised for end in ends if end.raised]
        if len(raised) == len(ends) and all([each.kind != "KeyError" for each in raised]):
            return Answer(REFUSES, self.is_named, raised[-1].message if self.is_named else "")
        return Answer(SERVES if self.is_named else HANDS_ON if self._hands_on else DEPENDS, self.is_named)

    def _run(self, function: Closure, arguments: list[Any], keywords: dict[str, Any]) -> list[_End]:
        if self._depth >= _MAX_DEPTH:
            raise GivenUp
        listed = function.syntax.args
        variables = dict.fromkeys(source.parameter_names(function.syntax), UNKNOWN) | keywords
        variables |= zip([each.arg for each in (*listed.posonlyargs, *listed.args)], arguments, strict=False)
        self._depth += 1
        try:
            inner = Place(function.place.file, function.place.variables.new_child(variables))
            return self._block(function.syntax.body, inner)
        finally:
            self._depth -= 1

    def call(self, callee: Any, node: ast.Call, arguments: list[Any], place: Place) -> Any:
        name = source.last_name(node.func)
        keywords = {each.arg or "": self.value(each.value, place) for each in node.keywords}
        is_given = bool(self.name) and self.name in (*arguments, *keywords.values())
        if name in _TALK or "warn" in name:
            return UNKNOWN
        if isinstance(callee, Closure) and (is_given or not self.name):
            ends = self._run(callee, arguments, keywords)
            values = [end.value for end in ends if not end.raised]
            if not values:
                raise ends[-1].raised or GivenUp
            return values[0] if len(values) == 1 else UNKNOWN
        if name == "import_module" and len(arguments) == 1 and type(arguments[0]) is str:
            if (module := self.module(place.file, 0, arguments[0])) is not UNKNOWN:
                return module
        if name == "getattr" and is_given and isinstance(arguments[0], v.Module):
            has = self._has(arguments[0], self.name)
            self.is_named |= has is True
            if has is False and len(arguments) == 2:
                raise Raised("AttributeError")
            if has is False:
                return arguments[-1]
        if name == "__getattribute__" and is_given and ast.unparse(node.func).startswith(("object", "super")):
            # The ordinary lookup has already failed.
            raise Raised("AttributeError")
        self.may_have_filled = True
        self._hands_on |= name in _LOOKUPS or (is_given and isinstance(node.func, ast.Name))
        return UNKNOWN

    def _block(self, body: Sequence[ast.stmt], place: Place) -> list[_End]:
        ends, open_paths = [], [place]
        for statement in body:
            following = [end for each in open_paths for end in self._statement(statement, each)]
            ends += [end for end in following if end.returns or end.raised]
            open_paths = [end.place for end in following if not (end.returns or end.raised)]
        return ends + [_End(each) for each in open_paths]

    def _statement(self, statement: ast.stmt, place: Place) -> list[_End]:
        self.step()
        try:
            match statement:
                case ast.Return(value=value):
                    return [_End(place, True, self.value(value, place) if value else None)]
                case ast.Raise():
                    return [_End(place, raised=self.raised(statement, place))]
                case ast.If():
                    holds = truth(self.value(statement.test, place))
                    taken = {True: [statement.body], False: [statement.orelse]}
                    branches = [statement.body, statement.orelse] if holds is None else taken[holds]
                    return [end for body in branches for end in self._block(body, _forked(place))]
                case ast.For() | ast.While() | ast.With():
                    return self._maybe(statement, place)
                case ast.Try():
                    return self._try(statement, place)
            self._simple(statement, place)
        except Raised as raised:
            return [_End(place, raised=raised)]
        return [_End(place)]

    def _simple(self, statement: ast.stmt, place: Place) -> None:
        targets = statement.targets if isinstance(statement, ast.Assign) else []
        self.may_have_filled |= isinstance(statement, ast.Global) or not all(
            [isinstance(each, ast.Name) for each in targets]
        )
        match statement:
            case ast.Assign() | ast.AnnAssign() if statement.value:
                value = self.value(statement.value, place)
                if ast.unparse(statement.value).startswith("sys.modules[") and self._is_own(statement, place):
                    value = GLOBALS
                for target in statement.targets if isinstance(statement, ast.Assign) else [statement.target]:
                    assign(target, value, place)
            case ast.AugAssign():
                total = self.value(ast.BinOp(statement.target, statement.op, statement.value), place)
                assign(statement.target, total, place)
            case ast.Expr(value=ast.Call(func=ast.Attribute(value=ast.Name(id=name))) as call):
                self.value(call, place)
                if isinstance(place.variables.get(name), tuple | frozenset | dict):
                    place.variables[name] = UNKNOWN
            case ast.Expr():
                self.value(statement.value, place)
            case ast.Import() | ast.ImportFrom():
                for name in source.names_bound(statement):
                    place.variables[name] = self.imported(statement, name, place.file)
            case ast.FunctionDef():
                is_plain = not statement.decorator_list
                place.variables[statement.name] = Closure(statement, place) if is_plain else UNKNOWN
            case ast.Match() | ast.TryStar():
                raise GivenUp
            case _:
                place.variables.update(dict.fromkeys(source.names_bound(statement), UNKNOWN))

    def _is_own(self, statement: ast.Assign | ast.AnnAssign, place: Place) -> bool:
        """`sys.modules[name].__dict__`, of a module that cannot have the name."""
        match statement.value:
            case ast.Attribute(value=ast.Subscript(slice=key), attr="__dict__"):
                name = self.value(key, place)
                module = self.module(place.file, 0, name) if type(name) is str else None
                return isinstance(module, v.Module) and self._has(module, self.name) is not True
        return False

    def _maybe(self, statement: ast.For | ast.While | ast.With, place: Place) -> list[_End]:
        """A block that may run in part, often or never."""
        self.may_have_filled = True
        self._hands_on |= any([source.last_name(node) in _LOOKUPS for node in ast.walk(statement)])
        place.variables.update(dict.fromkeys(source.bindings([statement]), UNKNOWN))
        leaves = any([isinstance(node, ast.Return) for node in ast.walk(statement)])
        return [_End(place), *[_End(place, True, UNKNOWN)] * leaves]

    def _try(self, statement: ast.Try, place: Place) -> list[_End]:
        if any([isinstance(node, ast.Return) for each in statement.finalbody for node in ast.walk(each)]):
            raise GivenUp
        ends = []
        for end in self._block(statement.body, _forked(place)):
            handlers = [each for each in statement.handlers if not end.raised or _catches(each, end.raised)]
            if not (end.returns or end.raised):
                ends += self._block(statement.orelse, end.place)
            elif end.returns or not handlers:
                ends.append(end)
            # What could not be worked out may raise anything.
            for handler in handlers[:1] if end.raised else handlers:
                inner = _forked(place)
                inner.variables.update(dict.fromkeys(source.bindings(statement.body), UNKNOWN))
                ends += self._block(handler.body, inner)
        return ends

    def raised(self, statement: ast.Raise, place: Place) -> Raised:
        error = statement.exc
        if not isinstance(error, ast.Call):
            return Raised(source.last_name(error) if error else "")
        message = self.value(error.args[0], place) if error.args else ""
        return Raised(source.last_name(error.func), str(message) if isinstance(message, str) else "")


def _forked(place: Place) -> Place:
    return Place(place.file, place.variables.copy())


def _catches(handler: ast.ExceptHandler, raised: Raised) -> bool:
    """An error of the library's own may derive from any."""
    caught = {source.last_name(node) for node in ast.walk(handler.type)} - {""} if handler.type else {""}
    return raised.kind not in ("KeyError", "AttributeError") or bool(
        caught & {raised.kind, "LookupError", *_CATCH_ALL}
    )
