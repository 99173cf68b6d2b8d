"""An origin is a value with the way that it came: its route, its imported name and its trail."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

from provenance_audit.resolve import values as v
from provenance_audit.resolve.files import File

# None, one step before a trail as (file, node, trail), or two trails in a row as (trail, trail).
Trail = tuple[Any, ...] | None

# value, route, the dotted name that an import gave it ("" if none), trail
Origin = tuple[v.Value, int, str, Trail]
Origins = tuple[Origin, ...]

# The bits of a route.
PARAMETER = 1  # came in through a parameter
RETURNED = 2  # came out of a call
RELAYED = 4  # re-exported by a project module, or inherited from a library's class
PASSED = 8  # is itself what a caller passed, so calling it is a callback
PORT = 16  # stands behind the project's own protocol or abstract class
FOREIGN = 32  # a member found in library code, which goes on by the route of its receiver
GIVEN = 64  # is what the call being followed was given

OUT_OF_LEVELS: Origins = ((v.TOO_FAR, 0, "", None),)

MAX_ORIGINS = 24
_MAX_PER_LIBRARY = 8


def plain(values: Iterable[v.Value], route: int = 0, trail: Trail = None) -> Origins:
    return tuple([(value, route, "", trail) for value in values])


def values_of(origins: Iterable[Origin]) -> v.Values:
    return tuple(dict.fromkeys([origin[0] for origin in origins]))


def is_known(value: v.Value) -> bool:
    return value is not v.NONE and type(value) is not v.Unknown


def is_assumed(value: v.Value) -> bool:
    return type(value) is v.Opaque and value.kind >= v.Opaque.UNREAD


def any_known(origins: Iterable[Origin]) -> bool:
    return any([is_known(origin[0]) for origin in origins])


def then(first: Trail, second: Trail) -> Trail:
    return (first, second) if first and second else first or second


def passed_at(file: File, call: int, trail: Trail) -> Trail:
    """The step of an argument: its call's node, negated."""
    return (file, -call, trail) if file.in_project else None


def returned_by(file: File, scope: int) -> Trail:
    """The step out of a function: its scope, counted on from the last node."""
    return file, len(file.nodes) + scope, None


def steps(trail: Trail, limit: int) -> Iterator[tuple[File, int]]:
    """From the use back to the origin."""
    pending = [trail]
    while pending and limit:
        trail = pending.pop()
        if trail is None:
            continue
        if len(trail) == 2:
            pending += reversed(trail)
        else:
            limit -= 1
            yield trail[0], trail[1]
            pending.append(trail[2])


def distinct(origins: list[Origin]) -> Origins:
    if len(origins) < 2:
        return tuple(origins)
    found: dict[object, Origin] = {}
    for origin in origins:
        key = (origin[0], origin[2]) if origin[2] else origin[0]
        # A route that a rule excuses must not stand in for one that it does not.
        if key not in found or (found[key][1] & (PASSED | PORT) and not origin[1] & (PASSED | PORT)):
            found[key] = origin
    return tuple(found.values()) if len(found) <= MAX_ORIGINS else _thinned(found.values())


def _thinned(origins: Iterable[Origin]) -> Origins:
    """Keep some of every library, so that no number of other origins hides a forbidden one."""
    kept: list[Origin] = []
    counts: Counter[object] = Counter()
    dropped = False
    for origin in origins:
        value = origin[0]
        if isinstance(value, v.Instance) and value.cls.file.module == "builtins":
            group: object = value.cls
        else:
            group = library_of(value) or type(value)
        counts[group] += 1
        if counts[group] <= (_MAX_PER_LIBRARY if not isinstance(group, str) else MAX_ORIGINS):
            kept.append(origin)
        else:
            dropped = dropped or not isinstance(value, v.Constant)
    return (
        (*kept, (v.TOO_MANY, 0, "", None)) if dropped and v.TOO_MANY not in values_of(kept) else tuple(kept)
    )


def library_of(value: v.Value) -> str:
    """The top name of the library that defines a value; "" in the project."""
    if isinstance(value, v.Instance):
        return value.cls.file.library
    if isinstance(value, (v.Class, v.Function)):
        return value.file.library
    if isinstance(value, v.Method):
        return value.function.file.library
    if isinstance(value, (v.Module, v.Opaque)):
        return value.library
    return library_of(value.target) if isinstance(value, v.Partial) else ""
