"""The way that a value came, as hops through the project's code. Trails share their tails."""

from __future__ import annotations

from collections.abc import Iterator
from typing import final

from msgspec import Struct

from provenance_audit.index import Ref, ScopeNumber
from provenance_audit.resolve.core.files import File


@final
class Through(Struct, eq=False):
    """An import, a binding, a parameter or the result of a call."""

    file: File
    node: Ref
    rest: Trail = None


@final
class PassedAt(Struct, eq=False):
    """It is an argument of this call."""

    file: File
    call: Ref
    rest: Trail = None


@final
class ReturnedBy(Struct, eq=False):
    file: File
    scope: ScopeNumber
    rest: Trail = None


@final
class HandedOver(Struct, eq=False):
    """A framework passes the value on, because of what stands at this place."""

    file: File
    offset: int
    symbol: str
    note: str
    rest: Trail = None


@final
class _Joined(Struct, eq=False):
    first: Trail
    rest: Trail


Hop = Through | PassedAt | ReturnedBy | HandedOver
Trail = Hop | _Joined | None


def then(first: Trail, second: Trail) -> Trail:
    return second if first is None else first if second is None else _Joined(first, second)


def passed_at(file: File, call: Ref, trail: Trail) -> Trail:
    return PassedAt(file, call, trail) if file.in_project else None


def hops(trail: Trail, limit: int) -> Iterator[Hop]:
    """From the use back to the origin."""
    pending = [trail]
    while pending and limit:
        trail = pending.pop()
        if trail is None:
            continue
        pending.append(trail.rest)
        if type(trail) is _Joined:
            pending.append(trail.first)
        else:
            limit -= 1
            yield trail
