"""An origin is a value with the way that it came: its route, its imported name and its trail."""

from collections.abc import Iterable, Sequence

from msgspec import Struct

from provenance_audit.resolve.core import values as v
from provenance_audit.resolve.core.trails import Trail


class Origin(Struct, frozen=True, gc=False):
    value: v.Value
    route: int = 0
    dotted: str = ""  # the name that an import of a library gave it
    trail: Trail = None


Origins = tuple[Origin, ...]

# The bits of a route.
PARAMETER = 1  # came in through a parameter
RETURNED = 2  # came out of a call
RELAYED = 4  # re-exported by a project module, or inherited from a library's class
PASSED = 8  # is itself what a caller passed, so calling it is a callback
PORT = 16  # stands behind the project's own protocol or abstract class
FOREIGN = 32  # a member found in library code, which goes on by the route of its receiver
GIVEN = 64  # is what the call being followed was given
RECOGNISED = 2048  # no trace reached it, but a framework's model knows it by its use, or a docstring names it
LAZY = 1024  # stands behind a proxy, and is made only when it is first used

OUT_OF_LEVELS: Origins = (Origin(v.TOO_FAR),)

_EXCUSED = PASSED | PORT

# How many origins a value keeps: of one library, of the project's own, and of one builtin class.
MAX_ORIGINS = 12
_OWN = 5
_FEW = 4
_OWN_DEFINITIONS = 100  # as in a table of handlers, each of which is an edge of the call graph
_UNKNOWNS = 3


def plain(values: Iterable[v.Value], route: int = 0, trail: Trail = None) -> Origins:
    return tuple([Origin(value, route, "", trail) for value in values])


def cut_if(has_fired: bool) -> Origins:
    """The mark of a bound that has left origins out."""
    return (Origin(v.TOO_MANY),) if has_fired else ()


def is_cut(value: v.Value) -> bool:
    """A bound stopped the trace. That must show, also where other unknown values are left out."""
    return value is v.TOO_FAR or value is v.TOO_MANY


def known_or_none(origins: Iterable[Origin]) -> Origins:
    """Empty unless something is known, and then with the branches that are not."""
    found = distinct([origin for origin in origins if origin.value is not v.NONE])
    return found if any_known(found) else ()


def values_of(origins: Sequence[Origin]) -> v.Values:
    if len(origins) == 1:
        return (origins[0].value,)
    return tuple(dict.fromkeys([origin.value for origin in origins]))


def is_known(value: v.Value) -> bool:
    return value is not v.NONE and type(value) is not v.Unknown


def is_assumed(value: v.Value) -> bool:
    return type(value) is v.Opaque and value.kind >= v.Opaque.UNREAD


def part_of(unknown: Origin) -> Origin:
    """A member or an item of a value that is not known, of which the same need not be true."""
    value, route, trail = unknown.value, unknown.route, unknown.trail
    return Origin(
        v.UNTRACED if value is v.DYNAMIC else v.ANY if value is v.RETURNS_ANY else value, route, "", trail
    )


def alias_name(value: v.Value, name: str) -> str:
    """An imported name follows an alias of a module, a class or a function. The rest go by their class."""
    return "" if isinstance(value, (v.Instance, v.Unknown)) or is_assumed(value) else name


def any_known(origins: Iterable[Origin]) -> bool:
    for origin in origins:  # noqa: SIM110
        if origin.value is not v.NONE and type(origin.value) is not v.Unknown:
            return True
    return False


def distinct(origins: list[Origin]) -> Origins:
    if len(origins) < 2:
        return tuple(origins)
    found: dict[object, Origin] = {}
    for origin in origins:
        key = (origin.value, origin.dotted) if origin.dotted else origin.value
        # A route that a rule excuses must not stand in for one that it does not.
        if key not in found or (found[key].route & _EXCUSED and not origin.route & _EXCUSED):
            found[key] = origin
    return tuple(found.values()) if len(found) <= _FEW else _thinned(found.values())


def _thinned(origins: Iterable[Origin]) -> Origins:
    """Keep some of each sort, so that no number of other origins hides a library's."""
    kept: list[Origin] = []
    room: dict[object, int] = {}
    dropped = False
    for origin in origins:
        sort, limit = origin.value.sort or _sort_of(origin.value)
        left = room[sort] = room.get(sort, limit) - 1
        if left >= 0:
            kept.append(origin)
        elif type(origin.value) not in (v.Constant, v.Unknown):
            dropped = True
        elif left == -1 and isinstance(origin.value, v.Constant):
            kept.append(Origin(origin.value.cls.plain, origin.route, origin.dotted, origin.trail))
    if dropped and not room.get(v.Unknown, _UNKNOWNS) < _UNKNOWNS:
        kept.append(Origin(v.TOO_MANY))
    return tuple(kept)


def _sort_of(value: v.Value) -> tuple[object, int]:
    """Which values compete for room with this one, and how many of them are kept."""
    sort: tuple[object, int]
    if value is v.TOO_FAR:
        # Whether more levels would help must not be lost.
        sort = value, 1
    elif isinstance(value, v.Unknown):
        sort = v.Unknown, _UNKNOWNS
    elif isinstance(value, v.Instance) and value.cls.file.module in ("builtins", "typing"):
        sort = (value.cls, isinstance(value, v.Constant)), _FEW
    elif type(value) is v.Instance and value.arguments and not value.cls.file.in_project:
        sort = value.cls, 2
    elif library := library_of(value):
        sort = library, MAX_ORIGINS
    else:
        sort = type(value), _OWN_DEFINITIONS if isinstance(value, (v.Function, v.Class, v.Method)) else _OWN
    value.sort = sort
    return sort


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
