"""Drops the answers that an edit reaches. It stops at each checkpoint whose answer comes out as it was."""

from collections.abc import Callable, Mapping

from provenance_audit.index import ANYTHING, CHECKPOINT, Input
from provenance_audit.tracing.ledger import Checkpoint, Ledger
from provenance_audit.tracing.logs import Log, downstream, marks
from provenance_audit.tracing.store import Store

AskAgain = Callable[[list[str]], Mapping[str, Checkpoint]]

# Past this many, most of the project is reached, and the workers are quicker to trace it all.
_MAX_ASKED = 1500


def invalidate(ledger: Ledger, changed: set[Input], store: Store, ask_again: AskAgain) -> None:
    logs = {name: store.read(name, Log) for name in ledger.logs}
    stale: dict[str, set[int]] = {name: set() for name in logs}
    tables: dict[str, dict[str, Checkpoint]] = {}
    room = _MAX_ASKED

    def is_stale(log: str, place: int) -> bool:
        return log in logs and (logs[log] is None or place in stale[log])

    changed = changed | {ANYTHING}
    while changed:
        wanted = set(marks(changed))
        for name, log in logs.items():
            stale[name] |= downstream(log or [], wanted)
        for reader in logs:
            kept = ledger.checkpoints[reader]
            if reader not in tables and any(stale[log] or logs[log] is None for log in kept.logs):
                tables[reader] = kept.unpacked()
        due = [
            (table, name)
            for table in tables.values()
            for name, checkpoint in table.items()
            if is_stale(checkpoint.log, checkpoint.place)
        ]
        names = sorted({name for _, name in due})
        room -= len(names)
        today = ask_again(names) if names and room >= 0 else {}
        changed = set()
        for table, name in due:
            if name in today and today[name].answer == table[name].answer:
                table[name] = today[name]
            else:
                del table[name]
                changed.add((CHECKPOINT, name))
    for reader, table in tables.items():
        ledger.keep_checkpoints(reader, table)
    ledger.drop_stale(is_stale)
