"""What the scripts of the HTML report read. `templates/html/scripts/data.js` unpacks it."""

from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from provenance_audit.facts import LOCAL, PYTHON, UNKNOWN, Call
from provenance_audit.output import visible
from provenance_audit.reports.formats.html_calls import file_record, script_json
from provenance_audit.reports.parts import wording
from provenance_audit.reports.parts.excerpts import excerpt
from provenance_audit.result import AuditResult

_THIRD_PARTY, _STDLIB = "third-party", "stdlib"
_KIND_TITLES = {
    _THIRD_PARTY: "Third-party",
    _STDLIB: "Standard library",
    PYTHON: "Builtins",
    LOCAL: "This project",
    UNKNOWN: "Unknown",
}


class Share(NamedTuple):
    """The calls of one kind of owner."""

    kind: str
    title: str
    calls: int


def shares(result: AuditResult) -> list[Share]:
    kinds = _kinds(result)
    calls = Counter(kinds.get(call.top_library, _THIRD_PARTY) for call in result.calls)
    return [Share(kind, title, calls[kind]) for kind, title in _KIND_TITLES.items() if calls[kind]]


def data_lines(result: AuditResult) -> Iterator[str]:
    """Lines of JSON: what concerns the whole project, then a record for each file."""
    importers = {library.name: library.files for library in result.libraries}
    yield script_json(
        {
            "kinds": _KIND_TITLES,
            "reasons": wording.REASONS,
            "owners": [
                (visible(name), kind, [*map(visible, importers.get(name, ()))])
                for name, kind in _kinds(result).items()
            ],
        }
    )
    calls: dict[str, list[Call]] = {path: [] for path in result.modules}
    for call in result.calls:
        calls.setdefault(call.span.path, []).append(call)
    for path, of_file in calls.items():
        yield file_record(path, result.modules.get(path, path), of_file, partial(excerpt, result))


def _kinds(result: AuditResult) -> dict[str, str]:
    """An owner that is not here is third-party."""
    kinds = {
        library.name: _STDLIB if library.status == "stdlib" else _THIRD_PARTY for library in result.libraries
    }
    return kinds | {owner: owner for owner in (PYTHON, LOCAL, UNKNOWN)}
