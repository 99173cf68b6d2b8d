"""Whether an annotation settles what a value is, and how it joins what the code shows."""

from provenance_audit.resolve.core import values as v
from provenance_audit.resolve.core.origins import (
    PASSED,
    PORT,
    Origin,
    Origins,
    any_known,
    distinct,
    is_known,
    library_of,
    plain,
)
from provenance_audit.resolve.core.trails import Trail
from provenance_audit.resolve.core.world import World
from provenance_audit.resolve.types import classes, hints, templates

_VAGUE = frozenset({"builtins.object", "builtins.type"})


def is_concrete(world: World, values: v.Values) -> bool:
    """The annotation names the class of the value, so that no caller and no body need be read."""
    for value in values:
        if isinstance(value, (v.Unknown, v.Variable, v.ClassOf, v.Signature)):
            return False
        if isinstance(value, v.Instance):
            if value.cls.name in _VAGUE or classes.is_port(world, value):
                return False
            # A bare `Iterable` says nothing of the items, which are all that such a value is used for.
            if value.cls.file.module == "typing" and (not value.arguments or value.arguments[-1] == (v.ANY,)):
                return False
    return any([value is not v.NONE for value in values])


def is_refinement(world: World, value: v.Value, declared: v.Values) -> bool:
    """The value is of a declared class, and the annotation says no more about it."""
    return isinstance(value, v.Instance) and any(
        [
            isinstance(each, v.Instance)
            and not (each.arguments and _is_specific(world, each.arguments[-1]))
            and each.cls in classes.order(world, value.cls)
            for each in declared
        ]
    )


def _is_specific(world: World, values: v.Values) -> bool:
    inner = [each.arguments[-1] for each in values if isinstance(each, v.Instance) and each.arguments]
    return is_concrete(world, values) and all([_is_specific(world, each) for each in inner])


def beside_annotation(
    world: World, found: Origins, declared: v.Values, route: int, trail: Trail = None
) -> Origins:
    """Join what the code shows with an annotation that leaves the class open."""
    ports = [value for value in declared if classes.is_port(world, value)]
    if ports:
        behind: list[Origin] = [
            Origin(origin.value, origin.route | PORT, origin.dotted, origin.trail)
            for origin in found
            if library_of(origin.value) and is_known(origin.value)
        ]
        own = [
            origin
            for origin in found
            if isinstance(origin.value, v.Instance) and not library_of(origin.value)
        ]
        stated = [value for value in declared if value not in ports]
        if own and not behind:
            return distinct([*own, *plain(hints.erased(world, tuple(stated)), route, trail)])
        return distinct([*behind, *plain(ports, route | PORT, trail), *plain(stated, route, trail)])
    stated = [value for value in declared if is_known(value) and not templates.says_nothing(value)]
    if any_known(found):
        concrete = [value for value in stated if is_concrete(world, (value,))]
        # A declared `Callable` still says what a call returns, for the callers that cannot be followed.
        callable_ = [value for value in stated if isinstance(value, v.Signature)]
        rest = plain((*concrete, *callable_), route | PASSED, trail)
        return distinct([*found, *rest])
    return plain(stated, route | PASSED, trail) or found or plain([v.ANY], 0, trail)
