"""Keeps the files' listings in the cache, and reads them back one at a time."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache, lru_cache, partial
from typing import NamedTuple

from provenance_audit.facts import FileFacts, Shelved
from provenance_audit.index import read_lines
from provenance_audit.listings import Draft, Listed, Listing, drafted, filled
from provenance_audit.tracing.packing import pack, unpack
from provenance_audit.tracing.quotes import Quotes
from provenance_audit.tracing.store import Store, digest

# A batch of files shares an entry, and those of it that were traced again have entries of their own.
_OPEN_ENTRIES = 24


class Written(NamedTuple):
    """One file's listings, and the lines that go into their blanks."""

    drafts: list[Draft]
    quoted: dict[str, dict[int, int]]


def written(listings: Sequence[Listing], facts: FileFacts, module: str, source: str) -> Written:
    quotes, lines = Quotes(facts.path), cache(partial(read_lines, source))
    listed = Listed(facts.path, module, facts.calls, facts.symbols, lines, quotes.line_of)
    return Written([drafted(listing.write(listed)) for listing in listings], quotes.lines)


def shelve(store: Store, files: Sequence[Written]) -> list[Shelved]:
    """Where the store cannot keep them, they stay with the files' facts."""
    entries = [pack(drafts) for drafts in zip(*[file.drafts for file in files], strict=True)]
    names = tuple(map(digest, entries))
    if not store.is_scratch and all(map(store.write, names, entries)):
        return [Shelved(names, place, file.quoted) for place, file in enumerate(files)]
    return [Shelved((), 0, file.quoted, tuple([pack([draft]) for draft in file.drafts])) for file in files]


def lost(store: Store, files: Iterable[FileFacts]) -> list[str]:
    """The paths of those whose listings the store has dropped."""
    is_kept = cache(lambda entries: all(map(store.has, entries)))
    return [facts.path for facts in files if facts.shelved and not is_kept(facts.shelved.entries)]


class Shelf:
    def __init__(
        self, store: Store, listings: Sequence[Listing], trace_again: Callable[[str], Shelved]
    ) -> None:
        self._store = store
        self._names = [listing.name for listing in listings]
        self._trace_again = cache(trace_again)

    def read(
        self, files: Iterable[FileFacts], name: str, providers: Mapping[bytes, bytes]
    ) -> Iterator[bytes]:
        """Each file's part of a listing."""
        number, drafts = self._names.index(name), lru_cache(_OPEN_ENTRIES)(self._drafts)
        for facts in files:
            shelved = facts.shelved
            if shelved is None or drafts((shelved.held or shelved.entries)[number]) is None:
                shelved = self._trace_again(facts.path)
            lines = {
                b"%d" % blank: b"%d" % line for of in shelved.quoted.values() for blank, line in of.items()
            }
            yield filled(
                (drafts((shelved.held or shelved.entries)[number]) or [])[shelved.place], lines, providers
            )

    def _drafts(self, entry: str | bytes) -> list[Draft] | None:
        data = entry if isinstance(entry, bytes) else self._store.read(entry, bytes)
        if data is None:
            self._store.remove(str(entry))  # so that the next run sees it as lost, and mends it
            return None
        return unpack(data, list[Draft])
