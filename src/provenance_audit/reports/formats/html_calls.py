"""One file's calls, packed for the HTML report. `templates/html/scripts/data.js` unpacks them.

A record rests on that file's calls and lines alone, not on the policy or on any other file, so records can
be made in any order and written as they come.
"""

from collections.abc import Hashable, Iterator
from functools import cache
from typing import NamedTuple, TypeVar

from provenance_audit.facts import Call
from provenance_audit.listings import Listed, Listing
from provenance_audit.locations import Step
from provenance_audit.output import to_json, visible
from provenance_audit.reports.parts import wording
from provenance_audit.reports.parts.excerpts import Excerpt, excerpt_of, is_shown_as_written

_Item = TypeVar("_Item", bound=Hashable)


class _Numbering(dict[_Item, int]):
    """Gives each distinct item a number, so that the record holds it once."""

    def __missing__(self, item: _Item) -> int:
        number = self[item] = len(self)
        return number


class _Answer(NamedTuple):
    """What many calls of a file share. Texts are numbers in its `strings`."""

    library: int
    symbol: int
    reason: int
    remarks: int
    confidence: float


class _Row(NamedTuple):
    line: int
    column: int
    source: int  # in `strings`
    mark_start: int  # in code points of the source
    mark_length: int
    scope: int  # in `strings`
    answer: int  # in `answers`
    chain: int  # in `chains`


def _file_record(file: Listed) -> list[str]:
    """A line of JSON that is safe inside a script element."""
    path, module, lines = file.path, file.module, file.lines() if file.calls else {}
    strings, answers = _Numbering[str](), _Numbering[_Answer]()
    steps, chains = _Numbering[Step](), _Numbering[tuple[int, ...]]()
    rows, cells = list[int](), []
    scope = cache(lambda name: strings[_relative(name, module)])
    chain = cache(lambda whole: chains[tuple([steps[step] for step in wording.abridged(whole)])])
    known: dict[tuple[object, ...], int] = {}
    for call in file.calls:
        span = call.span
        source, start, length = _marked(lines.get((span.cell, span.line), ""), call)
        alike = (call.symbol or call.expression, *call[3:9], *call[10:])
        if (answer := known.get(alike)) is None:
            texts = (call.top_library, call.symbol or call.expression, call.reason, " ".join(_remarks(call)))
            library, symbol, reason, remarks = (strings[text] for text in texts)
            answer = known[alike] = answers[
                _Answer(library, symbol, reason, remarks, round(call.confidence, 2))
            ]
        rows += _Row(
            span.line,
            span.column,
            strings[source],
            start,
            length,
            scope(call.scope),
            answer,
            chain(call.chain),
        )
        if span.cell is not None:
            cells.append(span.cell)
    record = {
        "path": visible(path),
        "module": visible(module),
        "rows": rows,
        "cells": cells,
        "answers": [*answers],
        "chains": [*chains],
    }
    listed_steps = ",".join(
        f"[{strings[_file_of(step, path)]},{file.line_of(step)},{strings[step.note or step.symbol]}]"
        for step in steps
    )
    opening, table = script_json(record).removesuffix("}"), script_json([*map(visible, strings)])
    return [f'{opening},"steps":[{listed_steps}],"strings":{table}}}\n']


RECORDS = Listing("html calls", _file_record)


def _marked(line: str, call: Call) -> tuple[str, int, int]:
    """The source to show, with the start and the length of the call in it."""
    span, source = call.span, line.strip()
    if is_shown_as_written(line) and (start := span.column - 1 - line.find(source)) >= 0 and source:
        end = span.end_column - span.column + start if span.end_line == span.line else len(source)
        return source, min(start, len(source)), len(source[start:end])
    before, marked, after = excerpt_of(line, span) or Excerpt("", visible(call.expression), "")
    return before.lstrip() + marked + after, len(before.lstrip()), len(marked)


def script_json(value: object) -> str:
    """No `<` is left in it, so nothing can end the element that holds it."""
    return to_json(value, compact=True).replace("<", "\\u003c")


def _relative(scope: str, module: str) -> str:
    """`.Cart.total`, or "" for the module itself."""
    return scope.removeprefix(module) if f"{scope}.".startswith(f"{module}.") else scope


def _file_of(step: Step, own_path: str) -> str:
    """Most steps are in the file itself, which is ""."""
    cell = "" if step.cell is None else f":cell {step.cell}"
    return "" if step.path == own_path and not cell else f"{step.path}{cell}"


def _remarks(call: Call) -> Iterator[str]:
    if call.defined_in != call.top_library:
        yield f"The code that runs is in `{call.defined_in}`."
    if call.alternatives:
        yield f"Candidates: {_quoted(call.alternatives)}."
    if call.decorated_by:
        yield f"Decorated by {_quoted(call.decorated_by)}."
    if not call.complete:
        yield f"The trace is incomplete: {'; '.join(call.diagnostics) or 'no origin was reached'}."


def _quoted(names: tuple[str, ...]) -> str:
    return ", ".join(f"`{name}`" for name in names)
