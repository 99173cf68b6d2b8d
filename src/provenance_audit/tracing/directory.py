"""The reverse index: which project files call, store or derive from a name."""

from collections import Counter
from functools import cached_property

from msgspec.structs import astuple

from provenance_audit.index import Summary
from provenance_audit.tracing.packing import pack, unpack

_AROUND_NAME = "\0"
# To search a field's text this often takes as long as to make a table of it, which a small edit never needs.
_SEARCHES = 60


def packed_summary(summary: Summary) -> bytes:
    """Each field is one text, which is quick to unpack and to search."""
    fields = ([name for name in names if _AROUND_NAME not in name] for names in astuple(summary))
    return pack([_AROUND_NAME.join(["", *names, ""]) for names in fields])


def summary_names(data: bytes) -> set[tuple[str, str]]:
    """Each with its field."""
    fields = zip(Summary.__struct_fields__, unpack(data, list[str]), strict=True)
    return {(field, name) for field, text in fields for name in text.split(_AROUND_NAME)[1:-1]}


class Directory:
    def __init__(self, summaries: dict[str, bytes]) -> None:
        self._packed = summaries
        self._searches: Counter[str] = Counter()
        self._tables: dict[str, dict[str, list[str]]] = {}

    def paths(self, field: str, name: str) -> list[str]:
        if field in self._tables or self._searches[field] >= _SEARCHES or _AROUND_NAME in name:
            return self._table(field).get(name, [])
        self._searches[field] += 1
        # The bare name is far quicker to search for, since every name has the same mark at its end.
        wanted = f"{_AROUND_NAME}{name}{_AROUND_NAME}"
        return [path for path, text in self._texts[field] if name in text and wanted in text]

    def names(self, field: str) -> list[str]:
        return sorted(self._table(field))

    @cached_property
    def _texts(self) -> dict[str, list[tuple[str, str]]]:
        """By field, each file that has a name there."""
        rows = [(path, unpack(data, list[str])) for path, data in sorted(self._packed.items())]
        return {
            field: [(path, row[at]) for path, row in rows if row[at] != _AROUND_NAME]
            for at, field in enumerate(Summary.__struct_fields__)
        }

    def _table(self, field: str) -> dict[str, list[str]]:
        if field not in self._tables:
            table = self._tables[field] = {}
            for path, text in self._texts[field]:
                for each in text.split(_AROUND_NAME)[1:-1]:
                    table.setdefault(each, []).append(path)
        return self._tables[field]
