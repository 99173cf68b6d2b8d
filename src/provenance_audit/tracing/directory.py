"""The reverse index: which project files call, store or derive from a name."""

from provenance_audit.index import Summary
from provenance_audit.tracing.packing import unpack


class Directory:
    def __init__(self, summaries: dict[str, bytes]) -> None:
        self._packed = summaries
        self._summaries: list[tuple[str, Summary]] = []
        self._tables: dict[str, dict[str, list[str]]] = {}

    def paths(self, field: str, name: str) -> list[str]:
        return self._table(field).get(name, [])

    def names(self, field: str) -> list[str]:
        return sorted(self._table(field))

    def _table(self, field: str) -> dict[str, list[str]]:
        if field not in self._tables:
            self._summaries = self._summaries or [
                (path, unpack(data, Summary)) for path, data in sorted(self._packed.items())
            ]

            table = self._tables[field] = {}
            for path, summary in self._summaries:
                for each in getattr(summary, field):
                    table.setdefault(each, []).append(path)
        return self._tables[field]
