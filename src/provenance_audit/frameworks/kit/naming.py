"""From a dotted name to what it names, whether or not its library is installed."""

from provenance_audit.resolve import File, Origins, Resolver, is_known, plain, values_of
from provenance_audit.resolve import values as v


def in_library(world: Resolver, name: str) -> v.Values:
    return world.ask(_in_library, name)


def _in_library(world: Resolver, name: str) -> v.Values:
    top, *rest = name.split(".")
    if not rest and (builtin := world.builtin(top)):
        return values_of(builtin)
    module = world.finder.top(top, ())
    found = values_of(_below(world, plain([module]), rest)) if module else ()
    if found and all([isinstance(each, (v.Class, v.Function, v.Module)) for each in found]):
        return found
    return (world.make(v.Opaque, top, name, v.Opaque.NAMED),)


def instances_of(world: Resolver, classes: v.Values, *arguments: v.Values) -> v.Values:
    """With what they hold, unless nothing is known of that."""
    if not any(arguments) or v.deepest(arguments) >= v.MAX_DEPTH - 1:
        arguments = ()
    found: list[v.Value] = []
    for cls in classes:
        if isinstance(cls, v.Class):
            found.append(world.instance(cls, *arguments))
        elif isinstance(cls, v.Opaque) and cls.kind <= v.Opaque.INSTANCE:
            held = (arguments,) if arguments else ()
            found.append(world.make(v.Opaque, cls.library, cls.name, v.Opaque.INSTANCE, *held))
    return tuple(found)


def imported_by(world: Resolver, file: File, name: str) -> Origins:
    """What a file would get by importing a dotted name."""
    top, *rest = name.replace(":", ".").split(".")
    found = _below(world, world.module_origins(file, 0, top), rest) if top else ()
    return tuple([origin for origin in found if is_known(origin.value)])


def _below(world: Resolver, origins: Origins, parts: list[str]) -> Origins:
    for at, part in enumerate(parts, 1):
        holder = origins[0].value if origins else None
        # `celery.app.task` is a module on the way to `Task`, whatever its package binds to that name.
        inner = world.finder.child(holder, part) if isinstance(holder, v.Module) and at < len(parts) else None
        origins = plain([inner]) if inner else world.attribute(origins, part)
    return origins
