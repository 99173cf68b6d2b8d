"""The lines of other files that one file's answers quote. An edit that only moves them retraces nothing."""

from collections.abc import Iterator, Mapping
from typing import Any

from provenance_audit.facts import FileFacts
from provenance_audit.listings import line_blank
from provenance_audit.locations import Step

Moves = Mapping[int, int]  # a file's new line for each old one that says what it said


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


def _with_chains(facts: FileFacts) -> Iterator[tuple[str, tuple[Any, ...]]]:
    for field, records in zip(facts._fields, facts, strict=True):
        if type(records) is tuple and records and hasattr(records[0], "chain"):
            yield field, records
