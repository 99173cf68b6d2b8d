"""What a function does with its `*args` and `**kwargs`."""

import ast
from collections.abc import Sequence
from typing import NamedTuple

from provenance_audit.classify.library_api.reading import source

_BY_KEY = frozenset({"pop", "get", "setdefault"})
_HARMLESS = frozenset({"len", "bool", "repr", "str"})


class Handling(NamedTuple):
    onward: tuple[ast.Call, ...]  # the calls that are given `**kwargs`, or `*args` where there is none
    is_sure: bool  # no path returns before one of those calls, or before `refusal`
    refusal: bool  # it raises if a keyword is left over
    escapes: bool  # keywords are used in a way that is not followed
    changes: bool  # keywords may be added, or taken out
    args_escape: bool
    words: frozenset[str]  # the strings of its body, which may be keywords that it looks for
    rejected: dict[str, ast.Raise]  # keywords that it looks for only to raise


def handling(syntax: source.Def) -> Handling:
    args, kwargs = (each.arg if each else "" for each in (syntax.args.vararg, syntax.args.kwarg))
    parents = source.parents_in(syntax.body)
    refusals = [each for each in syntax.body if _is_refusal(each, kwargs)]
    quiet = {node for each in parents.values() if isinstance(each, ast.Raise) for node in ast.walk(each)}
    quiet |= {node for each in refusals for node in ast.walk(each)}
    onward: list[ast.Call] = []
    escapes = changes = args_escape = False
    for node, parent in parents.items():
        if not isinstance(node, ast.Name) or node in quiet:
            continue
        above = parents.get(parent)
        if node.id == "locals":
            escapes = args_escape = True
        elif node.id not in (args, kwargs) or _only_looks(node, parent):
            continue
        elif _is_spread(parent) and isinstance(above, ast.Call):
            onward += [above] * (node.id == (kwargs or args))
        elif node.id == args:
            args_escape = True
        elif _has_constant_key(parent, above):
            changes = True
        else:
            escapes = True
    words = [node.value for node in parents if isinstance(node, ast.Constant) and isinstance(node.value, str)]
    is_sure = _reaches(syntax.body, {*onward, *refusals}) is True
    rejected = _rejected(syntax.body, kwargs)
    return Handling(
        tuple(onward), is_sure, bool(refusals), escapes, changes, args_escape, frozenset(words), rejected
    )


def _is_spread(node: ast.AST) -> bool:
    return isinstance(node, ast.Starred) or (isinstance(node, ast.keyword) and node.arg is None)


def _only_looks(node: ast.Name, parent: ast.AST) -> bool:
    if isinstance(parent, ast.Call):
        return source.last_name(parent.func) in _HARMLESS
    is_test = isinstance(parent, ast.If | ast.IfExp) and parent.test is node
    return is_test or isinstance(parent, ast.Compare | ast.UnaryOp | ast.FormattedValue)


def _has_constant_key(parent: ast.AST, above: ast.AST | None) -> bool:
    if isinstance(parent, ast.Subscript):
        return isinstance(parent.slice, ast.Constant)
    if not isinstance(parent, ast.Attribute) or not isinstance(above, ast.Call):
        return False
    if parent.attr == "update":
        return all([isinstance(each, ast.Dict) for each in above.args])
    return parent.attr in _BY_KEY and bool(above.args) and isinstance(above.args[0], ast.Constant)


def _is_refusal(statement: ast.stmt, kwargs: str) -> bool:
    """`if kwargs: raise ...`."""
    tests = (kwargs, f"len({kwargs})", f"len({kwargs}) > 0", f"len({kwargs}) != 0")
    return (
        isinstance(statement, ast.If)
        and isinstance(statement.body[-1], ast.Raise)
        and ast.unparse(statement.test) in tests
    )


def _rejected(body: Sequence[ast.stmt], kwargs: str) -> dict[str, ast.Raise]:
    found = {}
    for statement in body:
        match statement:
            case ast.If(
                test=ast.Compare(
                    left=ast.Constant(value=str(key)), ops=[ast.In()], comparators=[ast.Name(id=name)]
                ),
                body=[ast.Raise() as raising],
            ) if name == kwargs:
                found[key] = raising
    return found


def _reaches(body: Sequence[ast.stmt], goals: set[ast.AST]) -> bool | None:
    """Whether each path that does not raise meets a goal. None: some go on without one."""
    for statement in body:
        inside = list(ast.walk(statement))
        if statement in goals or isinstance(statement, ast.Raise):
            return True
        if isinstance(statement, ast.If):
            branches = {_reaches(statement.body, goals), _reaches(statement.orelse, goals)}
            outcome = False if False in branches else None if None in branches else True
        elif isinstance(statement, source.Def) and _is_returned(statement, body):
            # A decorator that is made only to be applied.
            outcome = _reaches(statement.body, goals) or None
        elif isinstance(statement, ast.With | ast.AsyncWith) or (
            isinstance(statement, ast.Try) and not any(map(_catches_type_error, statement.handlers))
        ):
            outcome = _reaches(statement.body, goals)
        else:
            is_plain = not any(
                [
                    isinstance(node, ast.IfExp | ast.Lambda | ast.comprehension)
                    or (isinstance(node, ast.stmt) and node is not statement)
                    for node in inside
                ]
            )
            outcome = True if is_plain and goals.intersection(inside) else None
            if outcome is None and not isinstance(statement, source.DEFINITIONS):
                outcome = False if any([isinstance(node, ast.Return) for node in inside]) else None
        if outcome is not None:
            return outcome
    return None


def _is_returned(function: source.Def, body: Sequence[ast.stmt]) -> bool:
    return ast.unparse(body[-1]) == f"return {function.name}" and not function.decorator_list


def _catches_type_error(handler: ast.ExceptHandler) -> bool:
    caught = {source.last_name(node) for node in ast.walk(handler.type)} if handler.type else {"Exception"}
    return bool(caught & {"TypeError", "Exception", "BaseException"}) and not isinstance(
        handler.body[-1], ast.Raise
    )
