"""What the scripts of the HTML report read. `templates/html/scripts/data.js` unpacks it."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from provenance_audit.facts import LOCAL, PYTHON, UNKNOWN
from provenance_audit.output import visible
from provenance_audit.reports.formats.html_calls import RECORDS, script_json
from provenance_audit.reports.parts import wording
from provenance_audit.reports.parts.listed import listed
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
    calls: Counter[str] = Counter()
    for owner, count in (result.calls_by_owner or Counter(call.top_library for call in result.calls)).items():
        calls[kinds.get(owner, _THIRD_PARTY)] += count
    return [Share(kind, title, calls[kind]) for kind, title in _KIND_TITLES.items() if calls[kind]]


def data_lines(result: AuditResult) -> Iterator[bytes]:
    """Lines of JSON: what concerns the whole project, then a record for each file."""
    importers = {library.name: library.files for library in result.libraries}
    about = script_json(
        {
            "kinds": _KIND_TITLES,
            "reasons": wording.REASONS,
            "owners": [
                (visible(name), kind, [*map(visible, importers.get(name, ()))])
                for name, kind in _kinds(result).items()
            ],
        }
    )
    yield f"{about}\n".encode()
    yield from listed(result, RECORDS, {})


def _kinds(result: AuditResult) -> dict[str, str]:
    """An owner that is not here is third-party."""
    kinds = {
        library.name: _STDLIB if library.status == "stdlib" else _THIRD_PARTY for library in result.libraries
    }
    return kinds | {owner: owner for owner in (PYTHON, LOCAL, UNKNOWN)}
