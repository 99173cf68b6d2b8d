"""What a version that still has a name or a keyword says as it warns of its removal."""

import ast
import re
from collections import ChainMap
from collections.abc import Iterator, Sequence

from provenance_audit.classify.library_api.reading import source, stubs
from provenance_audit.classify.library_api.reading.constants import Constants, GivenUp, Place, Raised
from provenance_audit.classify.library_api.second_opinion import value_named
from provenance_audit.facts import ApiProblem
from provenance_audit.resolve import File, Resolver
from provenance_audit.resolve import values as v

_TELLS = re.compile(r"(?i)deprecat|instead|removed|renamed|\buse\b")


def farewells(world: Resolver, problems: Sequence[ApiProblem]) -> list[str]:
    """One for each problem that another version has; "" where this one says nothing."""
    return [next(_messages(world, problem), "") for problem in problems]


def _messages(world: Resolver, problem: ApiProblem) -> Iterator[str]:
    value = value_named(world, problem.symbol)
    value = (
        value.function
        if isinstance(value, v.Method)
        else value.getter
        if isinstance(value, v.Property)
        else value
    )
    definition = stubs.implemented(world, value) if isinstance(value, v.Class | v.Function) else None
    if definition is None or (problem.kind == "arguments" and not problem.keyword):
        return
    file, qualified = definition.file, definition.scope.qualified
    for name in (qualified, f"{qualified}.__init__"):
        for syntax in [
            each for each in source.bindings_of(world, file, name) if isinstance(each, source.DEFINITIONS)
        ]:
            # A warning under a test is about one way of calling it, not about the name.
            body = list(source.running(syntax.body)) if problem.keyword else syntax.body
            calls = [*syntax.decorator_list, *[each.value for each in body if isinstance(each, ast.Expr)]]
            for message in [text for call in calls for text in _said(world, file, call, problem.keyword)]:
                if not problem.keyword or re.search(rf"\b{problem.keyword}\b", message):
                    yield message


def _said(world: Resolver, file: File, call: ast.expr, keyword: str) -> Iterator[str]:
    name = source.last_name(call.func) if isinstance(call, ast.Call) else ""
    if not isinstance(call, ast.Call) or not re.search("warn|deprecat", name):
        return
    if not keyword and re.search("arg|param|keyword", name):
        return
    for label, node in [
        *[("", each) for each in call.args],
        *[(each.arg, each.value) for each in call.keywords],
    ]:
        try:
            text = Constants(world).value(node, Place(file, ChainMap()))
        except (GivenUp, Raised):
            continue
        if isinstance(text, str) and " " in text and _TELLS.search(text):
            yield str(text)
        elif isinstance(text, str) and text and label in ("alternative", "replacement"):
            yield f"use {text}"
