"""The reverse index: which project files call, store or derive from a name."""

from provenance_audit.index.model import Summary
from provenance_audit.tracing.store import unpack


class Directory:
    def __init__(self, summaries: dict[str, bytes]) -> None:
        self._packed = summaries
        self._summaries: list[tuple[str, tuple[tuple[str, ...], ...]]] = []
        self._tables: dict[str, dict[str, list[str]]] = {}

    def paths(self, field: str, name: str) -> list[str]:
        if field not in self._tables:
            self._summaries = self._summaries or [
                (path, unpack(data)) for path, data in sorted(self._packed.items())
            ]
            position = Summary._fields.index(field)
            table = self._tables[field] = {}
            for path, summary in self._summaries:
                for each in summary[position]:
                    table.setdefault(each, []).append(path)
        return self._tables[field].get(name, [])
