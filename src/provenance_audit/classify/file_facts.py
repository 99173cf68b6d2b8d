"""Traces one file, section by section, and joins what they say."""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable
from typing import Any, TypeVar

from provenance_audit.classify.ownership.sites import Sites
from provenance_audit.classify.section_facts import section_facts
from provenance_audit.classify.sections import Section, sections_of
from provenance_audit.facts import Comment, FileFacts, Problem, Request, Undecided, Usage, Use
from provenance_audit.index import EVERY_EDIT, Flaw
from provenance_audit.resolve import File, Resolver

# Gives a function's facts, from an earlier run or by the work that it is handed.
Recall = Callable[[Section, Callable[[], FileFacts]], FileFacts]
Grouped = TypeVar("Grouped", Use, Undecided)

_CONSTANT = re.compile(rb"\n([A-Z_]+)\b")
_TOO_COSTLY = "a value here takes too many steps to trace; exclude the file if it is generated"


def trace_file(world: Resolver, file: File, request: Request, recall: Recall | None = None) -> FileFacts:
    index, span = file.index, file.positions.span
    world.note(file, EVERY_EDIT)
    cuts: list[int] = []
    rest, *functions = sections_of(file, request.symbols)

    def traced(section: Section) -> FileFacts:
        def work() -> FileFacts:
            return section_facts(Sites(world, file, section, cuts), request)

        return recall(section, work) if recall and section.key and not cuts else work()

    found = [traced(section) for section in (rest, *functions)]
    lines = [section.line for section in functions]

    def joined(records: list[tuple[Any, ...]]) -> tuple[Any, ...]:
        return _in_order(records, lines) if any(records[1:]) else records[0]

    problems = [*index.problems, *[Flaw(offset, _TOO_COSTLY) for offset in cuts[:1]]]
    return FileFacts(
        path=file.shown,
        problems=tuple([Problem(span(flaw.offset, flaw.offset), flaw.cause) for flaw in problems]),
        comments=tuple([Comment(span(each.start, each.end), each.text) for each in index.comments]),
        imports=tuple(sorted(joined([each.imports for each in found]), key=lambda each: each.dynamic)),
        uses=joined([_set_apart(each.uses, at, len(found)) for at, each in enumerate(found)]),
        undecided=joined([_set_apart(each.undecided, at, len(found)) for at, each in enumerate(found)]),
        usage=_summed([row for each in found for row in each.usage]),
        api_problems=joined([each.api_problems for each in found]),
        api_uses=joined([each.api_uses for each in found]),
        named_in_strings=index.named_in_strings,
        constants=tuple(sorted({name.decode() for name in _CONSTANT.findall(b"\n" + index.text)})),
        script_metadata=index.script_metadata,
        cell_text=index.cell_text,
        calls=joined([each.calls for each in found]),
        symbols=joined([each.symbols for each in found]),
        edges=joined([each.edges for each in found]),
    )


def _in_order(records: list[tuple[Any, ...]], lines: list[int]) -> tuple[Any, ...]:
    """Those of the rest of the file go between those of the functions, which start at these lines."""
    following = [[], *map(list, records[1:])]
    for record in records[0]:
        following[bisect_right(lines, record.span.line)].append(record)
    return tuple([record for each in following for record in each])


def _set_apart(records: tuple[Grouped, ...], number: int, sections: int) -> tuple[Grouped, ...]:
    """A recalled section's groups have the numbers of an earlier text, which another's may have today."""
    return tuple([each._replace(group=each.group * sections + number) for each in records]) if records else ()


def _summed(rows: list[Usage]) -> tuple[Usage, ...]:
    counts: Counter[tuple[str, str | None, str | None]] = Counter()
    for row in rows:
        counts[row.library, row.symbol, row.library_file] += row.calls
    return tuple([Usage(*key, calls) for key, calls in counts.items()])
