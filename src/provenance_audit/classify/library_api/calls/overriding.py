"""Whether another definition may run in place of the method that a trace found."""

from provenance_audit.classify.library_api.names import of_objects
from provenance_audit.classify.library_api.reading import census, stubs
from provenance_audit.resolve import INSTALLED, Resolver
from provenance_audit.resolve import values as v


def may_be_hidden(world: Resolver, method: v.Method) -> bool:
    """A base that cannot be read has the constructor, or the holder is a class that a call has made."""
    cls = of_objects.class_of(method.holder)
    order = [each for each in world.order(cls) if isinstance(each, v.Class)] if cls else []
    if isinstance(method.holder, v.Instance) and world.stdlib_class("type") in order:
        return True
    earlier = order[: order.index(method.owner)] if method.owner in order else order
    return method.function.scope.name == "__init__" and any(
        [stubs.has_unread_base(world, each) for each in earlier]
    )


def may_lead_elsewhere(world: Resolver, method: v.Method) -> bool:
    """In a class with several bases, `super()` may lead to one that the class itself does not name."""
    cls = of_objects.class_of(method.holder)
    if cls is None or any([len(each.scope.bases) > 1 for each in world.subclasses(cls, True)]):
        return True
    return any([stubs.has_unread_base(world, each) for each in stubs.running_order(world, cls)])


def may_be_overridden(world: Resolver, method: v.Method) -> bool:
    """Another method may run in its place, where the object is of a class below the one that is known."""
    cls = of_objects.class_of(method.holder)
    if cls is None or world.is_protocol(cls) or world.overrides(method):
        return True
    return cls.file.place == INSTALLED and bool(
        census.subclasses_with(world, cls, method.function.scope.name)
    )
