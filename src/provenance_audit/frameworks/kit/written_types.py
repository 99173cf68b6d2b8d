"""Reads an answer that is written as a type.

It is spelled as an annotation would be, with full dotted names, builtins, `|` and brackets. It can also use
`Self`, the object that is asked about; `T`, what that object holds, such as the rows of a query; `Any`, for
the user's data; and the words that models define.
`Callable[Maker, Result]` is a function that a class of the framework made, and `Callable[Result]` anyone's.
"""

from __future__ import annotations

import ast
from functools import cache
from typing import TYPE_CHECKING

from provenance_audit.frameworks.kit import naming
from provenance_audit.resolve import (
    Origins,
    distinct,
    library_of,
    plain,
    values_of,
)
from provenance_audit.resolve import values as v

if TYPE_CHECKING:
    from provenance_audit.frameworks.kit.question import Question


def of_type(q: Question, text: str) -> Origins:
    return _typed(q, _parsed(text))


def _typed(q: Question, form: ast.expr) -> Origins:
    if isinstance(form, ast.BinOp):
        return distinct([*_typed(q, form.left), *_typed(q, form.right)])
    if isinstance(form, ast.Subscript):
        listed = form.slice.elts if isinstance(form.slice, ast.Tuple) else [form.slice]
        groups = [_typed(q, each) for each in listed]
        made = _applied(q, _spelled(form.value), [values_of(each) for each in groups])
        return plain(made, 0, next((each[0].trail for each in groups if each), None))
    name = _spelled(form)
    if name in q.catalogue.tables.words:
        return q.catalogue.tables.words[name](q)
    if name == "T":
        held = q.held()
        q.is_vague |= not held
        return plain(held)
    if name == "Self":
        return plain([q.holder] if q.on_instance else q.instances((q.holder,)))
    return plain([v.ANY] if name == "Any" else [v.NONE] if name == "None" else _applied(q, name, []))


def _applied(q: Question, name: str, groups: list[v.Values]) -> v.Values:
    world = q.world
    if name == "type":
        return tuple([world.class_of(each) for each in groups[0]])
    if name == "Self":
        return q.instances((v.holder_class(q.holder),), *groups)
    if name == "Callable":
        owners = [library_of(each) for each in groups[0]] if len(groups) > 1 else []
        return (world.make(v.Signature, (), groups[-1], *owners[:1]),)
    classes = naming.in_library(world, name)
    if isinstance(classes[0], v.Class) and classes[0].file.module in ("builtins", "typing"):
        groups = [each or (v.ANY,) for each in groups]
    return (world.record(tuple(groups)),) if name == "tuple" and groups else q.instances(classes, *groups)


@cache
def _parsed(text: str) -> ast.expr:
    return ast.parse(text, mode="eval").body


@cache
def _spelled(form: ast.expr) -> str:
    return ast.unparse(form)
