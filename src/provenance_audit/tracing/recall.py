"""Keeps what each function said, and recalls it when only other parts of its file must be traced again."""

from collections.abc import Callable
from functools import cache, partial

from provenance_audit.classify import Section
from provenance_audit.facts import FileFacts
from provenance_audit.resolve import Resolver
from provenance_audit.tracing.kept_functions import Kept, KeptFunctions
from provenance_audit.tracing.packing import pack, unpack
from provenance_audit.tracing.quotes import quoted_lines, shifted
from provenance_audit.tracing.store import Store, digest


class Batch:
    """The functions of some files, which share an entry of the store."""

    def __init__(self, world: Resolver, store: Store, log: str) -> None:
        self.memo = world.memo
        self.log = log
        self.packed: list[bytes] = []
        self.read = cache(partial(store.read, kind=list[bytes]))
        self._store = store

    def write(self) -> str:
        """The entry's name, or "" if nothing is kept."""
        name = digest(*self.packed)
        return name if self.packed and self._store.write(name, self.packed) else ""


class Recall:
    """For one file."""

    def __init__(self, batch: Batch, before: KeptFunctions | None) -> None:
        self._batch = batch
        self._before = before or KeptFunctions("", [], {})
        self._by_key = {each.key: each for each in self._before.functions}
        self._functions: list[Kept] = []
        self._facts: list[FileFacts] = []

    def facts(self, section: Section, work: Callable[[], FileFacts]) -> FileFacts:
        batch, kept = self._batch, self._by_key.get(section.key)
        if kept and (facts := self._recalled(kept, section.line)):
            log, place = kept.log, kept.place
        else:
            log, (facts, place) = batch.log, batch.memo.apart(work)
        self._functions.append(Kept(section.key, section.line, log, place, len(batch.packed)))
        self._facts.append(facts)
        batch.packed.append(pack(facts))
        return facts

    def _recalled(self, kept: Kept, line: int) -> FileFacts | None:
        entry = self._batch.read(self._before.entry)
        return (
            shifted(unpack(entry[kept.position], FileFacts), line - kept.line, self._before.lines)
            if entry
            else None
        )

    def kept(self) -> KeptFunctions:
        """Its `entry` is known only when the batch is written."""
        return KeptFunctions("", self._functions, quoted_lines(self._facts))
