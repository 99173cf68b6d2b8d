"""What each query of a session read, so that a later run can tell which answers an edit reaches."""

import zlib
from array import array
from collections.abc import Iterable, Sequence

from msgspec import Struct

from provenance_audit.index import Input
from provenance_audit.tracing.packing import pack, unpack


class Part(Struct, array_like=True):
    """The queries of one batch of files. Most parts read nothing that changed, and are never unpacked."""

    first: int  # the place of its first query in the session's log
    inputs: bytes  # the `marks` of the inputs that it was the first to read
    outside: bytes  # the inputs and the earlier parts' queries that it read
    queries: bytes  # its stretch of `Memo.log`, packed


Log = list[Part]


def marks(inputs: Iterable[Input]) -> "array[int]":
    """Two inputs may share one, which only makes an edit seem to reach further."""
    return array("I", [zlib.crc32(f"{where}\0{name}".encode(errors="replace")) for where, name in inputs])


def part_of(first: int, queries: Sequence[tuple[int, ...]], inputs: Iterable[Input]) -> Part:
    outside = set().union(*queries).difference(range(first, first + len(queries)))
    return Part(first, marks(inputs).tobytes(), array("i", outside).tobytes(), pack(queries))


def downstream(log: Log, changed: set[int]) -> set[int]:
    """The places of the queries that read an input with one of these marks, or a query that did."""
    read = array("I", b"".join([part.inputs for part in log]))
    reached = {-at for at, mark in enumerate(read, 1) if mark in changed}
    # A query is logged after all that it read, so one pass finds everything.
    for part in log if reached else ():
        if not reached.isdisjoint(array("i", part.outside)):
            for place, reads in enumerate(unpack(part.queries, list[tuple[int, ...]]), part.first):
                if not reached.isdisjoint(reads):
                    reached.add(place)
    return reached
