"""What the ledger knows of the functions of a file, each of which outlasts an edit of the others."""

from collections.abc import Callable, Mapping

from msgspec import Struct
from msgspec.structs import replace

from provenance_audit.tracing.quotes import Moves


class Kept(Struct, frozen=True, gc=False, array_like=True):
    key: str  # see `Section`
    line: int
    log: str  # the log that has what it read
    place: int
    position: int  # of its facts in the store's entry


class KeptFunctions(Struct, frozen=True, array_like=True):
    entry: str  # of the store, which has their facts since few are read again
    functions: list[Kept]
    lines: dict[str, dict[int, int]]  # by path, where each line that the facts quote is today

    def without(self, is_stale: Callable[[str, int], bool]) -> "KeptFunctions":
        return replace(
            self, functions=[each for each in self.functions if not is_stale(each.log, each.place)]
        )

    def moved(self, edited: Mapping[str, Moves]) -> "KeptFunctions":
        moved = {
            path: {was: edited[path][now] for was, now in self.lines[path].items() if now in edited[path]}
            for path in edited.keys() & self.lines.keys()
        }
        return replace(self, lines=self.lines | moved)
