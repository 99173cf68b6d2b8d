"""Whether a call reaches only definitions that are marked as deprecated."""

from provenance_audit.classify.ownership.owners import Owner
from provenance_audit.resolve import INSTALLED, Arguments, Resolver
from provenance_audit.resolve import values as v


def may_be_deprecated(owner: Owner) -> bool:
    definition = owner.definition
    return (
        definition is not None
        and definition.file.place == INSTALLED
        and bool(definition.scope.decorators or definition.scope.previous)
    )


def deprecation(world: Resolver, callee: v.Value, arguments: Arguments) -> str | None:
    """The message, if every definition that the call can reach is deprecated."""
    if isinstance(callee, v.Method):
        arguments = arguments.after(*filter(None, [callee.first]))
        callee = callee.function
    if not isinstance(callee, (v.Class, v.Function)):
        return None
    own = world.deprecation(callee.file, callee.number)
    if isinstance(callee, v.Class) or not callee.scope.previous:
        return own
    variants = world.variants(callee)
    if own is not None and callee not in variants:
        return own
    if all([world.deprecation(each.file, each.number) is None for each in variants]):
        return None
    reached = world.reachable(callee, arguments)
    messages = [world.deprecation(each.file, each.number) for each in reached]
    return None if None in messages else messages[0]
