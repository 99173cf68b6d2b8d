"""What the scripts of the HTML report read. `templates/html/scripts/data.js` unpacks it."""

from collections import Counter
from collections.abc import Hashable, Iterator
from functools import cache
from typing import NamedTuple, TypeVar

from provenance_audit.facts import LOCAL, PYTHON, UNKNOWN, Call
from provenance_audit.locations import Step
from provenance_audit.output import to_json, visible
from provenance_audit.reports.parts import wording
from provenance_audit.reports.parts.excerpts import Excerpt, excerpt
from provenance_audit.result import AuditResult

_THIRD_PARTY, _STDLIB = "third-party", "stdlib"
_KIND_TITLES = {
    _THIRD_PARTY: "Third-party",
    _STDLIB: "Standard library",
    PYTHON: "Builtins",
    LOCAL: "This project",
    UNKNOWN: "Unknown",
}

_Item = TypeVar("_Item", bound=Hashable)


class Share(NamedTuple):
    """The calls of one kind of owner."""

    kind: str
    title: str
    calls: int


class _Numbering(dict[_Item, int]):
    """Gives each distinct item a number, so that the page holds it once."""

    def __missing__(self, item: _Item) -> int:
        number = self[item] = len(self)
        return number


def shares(result: AuditResult) -> list[Share]:
    kinds = _kinds(result)
    calls = Counter(kinds[call.top_library] for call in result.calls)
    return [Share(kind, title, calls[kind]) for kind, title in _KIND_TITLES.items() if calls[kind]]


def page_data(result: AuditResult) -> str:
    strings, steps, chains = _Numbering[str](), _Numbering[Step](), _Numbering[tuple[int, ...]]()
    levels = {finding.span: finding.level for finding in reversed(wording.by_level(result.findings))}

    @cache
    def chain(hops: tuple[Step, ...]) -> int:
        return chains[tuple(steps[step] for step in wording.abridged(hops))]

    def row(call: Call) -> tuple[float, ...]:
        span = call.span
        source = excerpt(result, span) or Excerpt("", call.expression, "")
        texts = (
            *(span.path, call.scope, source.before.lstrip(), source.marked, source.after),
            *(call.top_library, call.symbol or call.expression, call.reason),
            *(" ".join(_remarks(call)), levels.get(span, "")),
        )
        return span.cell or 0, span.line, round(call.confidence, 2), chain(call.chain), *map(number, texts)

    number = strings.__getitem__
    calls = [row(call) for call in result.calls]
    importers = {library.name: library.files for library in result.libraries}
    return to_json(
        {
            "kinds": _KIND_TITLES,
            "reasons": wording.REASONS,
            "modules": [(number(path), number(module)) for path, module in result.modules.items()],
            "owners": [
                (number(name), kind, [*map(number, importers.get(name, ()))])
                for name, kind in _kinds(result).items()
            ],
            "calls": calls,
            "chains": [*chains],
            "steps": [(number(wording.place(step)), number(step.note or step.symbol)) for step in steps],
            "strings": [*map(visible, strings)],
        },
        compact=True,
    )


def _kinds(result: AuditResult) -> dict[str, str]:
    """The kind of every owner that a call or the list of libraries names."""
    kinds = dict.fromkeys((call.top_library for call in result.calls), _THIRD_PARTY)
    for library in result.libraries:
        kinds[library.name] = _STDLIB if library.status == "stdlib" else _THIRD_PARTY
    return kinds | {owner: owner for owner in (PYTHON, LOCAL, UNKNOWN)}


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
