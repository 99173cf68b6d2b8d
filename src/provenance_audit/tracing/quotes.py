"""The lines of other files that one file's answers quote. An edit that only moves them retraces nothing."""

from collections.abc import Iterable, Mapping
from typing import Any

from provenance_audit.facts import FileFacts
from provenance_audit.listings import line_blank
from provenance_audit.locations import Step

Moves = Mapping[int, int]  # a file's new line for each old one that says what it said

_WITH_CHAINS = ("uses", "undecided", "api_problems", "calls", "symbols")
_WITH_SPANS = (*_WITH_CHAINS, "imports", "edges")


class Quotes:
    """Those of one file's listings."""

    def __init__(self, own: str) -> None:
        self.lines: dict[str, dict[int, int]] = {}
        self._own = own
        self._blanks: dict[tuple[str, int], str] = {}

    def line_of(self, step: Step) -> str:
        path, line = place = step[:2]
        if path == self._own or not step.in_project:
            return str(line)
        if place not in self._blanks:
            self.lines.setdefault(path, {})[len(self._blanks)] = line
            self._blanks[place] = line_blank(len(self._blanks))
        return self._blanks[place]


def with_lines_moved(facts: FileFacts, edited: Mapping[str, Moves]) -> FileFacts | None:
    """None if they quote a line that is no longer what it was."""

    def moved(step: Step) -> Step:
        return step._replace(line=edited[step.path][step.line]) if step.path in edited else step

    try:
        changes: dict[str, Any] = {
            field: tuple([each._replace(chain=tuple(map(moved, each.chain))) for each in records])
            for field, records in _with_chains(facts)
            if any(step.path in edited for each in records for step in each.chain)
        }
        if facts.shelved:
            quoted = facts.shelved.quoted
            quoted = quoted | {
                path: {blank: edited[path][line] for blank, line in quoted[path].items()}
                for path in edited.keys() & quoted.keys()
            }
            changes["shelved"] = facts.shelved._replace(quoted=quoted)
    except KeyError:
        return None
    return facts._replace(**changes)


def quoted_lines(found: Iterable[FileFacts]) -> dict[str, dict[int, int]]:
    """By project file, each line of these chains, as a move that leaves it where it is."""
    chains = {
        id(each.chain): each.chain
        for facts in found
        for _, records in _with_chains(facts)
        for each in records
    }
    lines: dict[str, dict[int, int]] = {}
    for step in set().union(*chains.values()):
        if step.in_project:
            lines.setdefault(step.path, {})[step.line] = step.line
    return lines


def shifted(facts: FileFacts, by: int, quoted: Mapping[str, Moves]) -> FileFacts | None:
    """A function's facts, so many lines further down. None as for `with_lines_moved`."""

    def moved(record: Any) -> Any:
        spans = {name: getattr(record, name) for name in ("span", "statement") if name in record._fields}
        return record._replace(
            **{
                name: span._replace(line=span.line + by, end_line=span.end_line + by)
                for name, span in spans.items()
            }
        )

    if by:
        changes: dict[str, Any] = {field: tuple(map(moved, getattr(facts, field))) for field in _WITH_SPANS}
        facts = facts._replace(**changes)
    return with_lines_moved(facts, quoted)


def _with_chains(facts: FileFacts) -> list[tuple[str, tuple[Any, ...]]]:
    return [(field, records) for field in _WITH_CHAINS if (records := getattr(facts, field))]
