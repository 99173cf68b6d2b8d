"""The code behind a stub. A stub may leave out what still works, and may be of another version."""

import os

from provenance_audit.resolve import INSTALLED, File, Frame, Origin, Resolver, values_of
from provenance_audit.resolve import values as v

_MAX_HOPS = 5


def running_file(world: Resolver, module: v.Module) -> File | None:
    """None for a compiled module."""
    file = world.finder.implementation(module) or module.file
    return None if file is None or file.is_stub else file


def is_from_stub_package(file: File) -> bool:
    """Such a stub is released apart from the library."""
    return file.is_stub and os.path.dirname(file.path) != os.path.dirname(file.installed_path or "")


def implemented(world: Resolver, definition: v.Class | v.Function) -> v.Class | v.Function | None:
    """The definition that runs, or None where it is compiled or made by a call."""
    for _ in range(_MAX_HOPS):
        if not definition.file.is_stub:
            return definition
        module = world.finder.find(definition.file.module) if definition.file.place == INSTALLED else None
        file = running_file(world, module) if module else None
        found = _defined(world, file, definition.scope.qualified) if file else None
        if not isinstance(found, v.Class | v.Function) or type(found) is not type(definition):
            return None
        definition = found
    return None


def _defined(world: Resolver, file: File, qualified: str) -> v.Value | None:
    first, *rest = qualified.split(".")
    found = _only(world, file, file.scopes[0].names.get(first))
    for name in rest:
        owner = implemented(world, found) if isinstance(found, v.Class) else None
        found = _only(world, owner.file, owner.scope.names.get(name)) if owner else None
    return found


def _only(world: Resolver, file: File, ref: int | None) -> v.Value | None:
    values = values_of(Frame(world, file).evaluate(ref)) if ref else ()
    return values[0] if len(values) == 1 else None


def running_order(world: Resolver, cls: v.Class) -> tuple[v.Class, ...]:
    """A class and its readable ancestors, each as its source where there is one."""
    return world.ask(_running_order, cls) or (cls,)


def _running_order(world: Resolver, cls: v.Class) -> tuple[v.Class, ...]:
    found: list[v.Class] = []
    for each in world.order(cls):
        if isinstance(each, v.Class):
            real = implemented(world, each)
            is_other = isinstance(real, v.Class) and real is not each
            found += running_order(world, real) if is_other and isinstance(real, v.Class) else [each]
    # A shared base goes after all that derive from it.
    return tuple(reversed(dict.fromkeys(reversed(found))))


def _is_handed_out(base: Origin) -> bool:
    """A library's class that no import names, such as `db.Model`, stands for one that is made at run time."""
    return isinstance(base.value, v.Class) and base.value.file.place == INSTALLED and not base.dotted


def has_unread_base(world: Resolver, cls: v.Class) -> bool:
    frame = Frame(world, cls.file)
    readable = (v.Class, v.Form, v.Special)
    if cls.file.in_project and any(
        [_is_handed_out(each) for ref in cls.scope.bases for each in frame.evaluate(ref)]
    ):
        return True
    held = [values_of(frame.evaluate(ref)) for ref in cls.scope.bases]
    if not all([values and all([isinstance(each, readable) for each in values]) for values in held]):
        return True
    return not all([isinstance(base, v.Class) for base in world.bases(cls)])
