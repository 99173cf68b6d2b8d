"""What the project stores in an object or a module from outside it, as `object.name = value`."""

from collections.abc import Callable

from provenance_audit.index import nodes as n
from provenance_audit.resolve.attributes.fields import MAX_STORES
from provenance_audit.resolve.core import values as v
from provenance_audit.resolve.core.files import File
from provenance_audit.resolve.core.frame import Frame
from provenance_audit.resolve.core.origins import (
    Origin,
    Origins,
    cut_if,
    distinct,
    is_cut,
    is_known,
    known_or_none,
    values_of,
)
from provenance_audit.resolve.core.world import World
from provenance_audit.resolve.types import classes, hints, settling


def stored_from_outside(world: World, holder: v.Value, name: str) -> Origins:
    """Where the object can be this one. Empty unless something is known."""
    cls = v.holder_class(holder)
    if isinstance(cls, v.Class) and cls.file.in_project:
        return known_or_none(stored_beside(world, holder, name))
    return stored_on(world, lambda target: _may_be(world, target, holder), name, _is_of_tests(holder))


def stored_on(world: World, is_meant: Callable[[v.Value], bool], name: str, with_tests: bool) -> Origins:
    found = _stored(world, is_meant, name, with_tests, asks_callers=False)
    return known_or_none([origin for origin in found if is_known(origin.value) or is_cut(origin.value)])


def stored_beside(world: World, holder: v.Value, name: str) -> Origins:
    """In an object of the project's own class, also through a parameter, with what cannot be followed."""

    def is_meant(target: v.Value) -> bool:
        if type(holder) is v.Instance and isinstance(target, v.Instance):
            # In a method, `self` may be of any class below its own.
            if holder.cls in classes.order(world, target.cls):
                return True
        return _may_be(world, target, holder)

    return distinct(_stored(world, is_meant, name, _is_of_tests(holder), asks_callers=True))


def _is_of_tests(holder: v.Value) -> bool:
    home = getattr(v.holder_class(holder), "file", None)
    return bool(home and home.is_test)


def _stored(
    world: World, is_meant: Callable[[v.Value], bool], name: str, with_tests: bool, asks_callers: bool
) -> list[Origin]:
    files = [file for file in world.files_with("stored", name) if with_tests or not file.is_test]
    found = list(cut_if(len(files) > MAX_STORES))
    for file in files[:MAX_STORES]:
        frame, listed = Frame(world, file), file.index.stores[name]
        world.note_uses(file, name)
        for targets, store in zip(world.ask(_targets, file, name), listed, strict=False):
            if asks_callers and v.TOO_FAR in targets:
                targets = values_of(frame.evaluate(store.target))
            if any(map(is_meant, targets)):
                found += frame.evaluate(store.binding)
            elif asks_callers and v.TOO_FAR in targets:
                found.append(Origin(v.TOO_FAR))
        found += cut_if(len(listed) > MAX_STORES)
    return found


def _targets(world: World, file: File, name: str) -> tuple[v.Values, ...]:
    frame = Frame(world, file)
    world.note_uses(file, name)
    stores = file.index.stores.get(name, ())[:MAX_STORES]
    return world.memo.cheaply(lambda: tuple([values_of(frame.evaluate(store.target)) for store in stores]))


def _may_be(world: World, target: v.Value, holder: v.Value) -> bool:
    if isinstance(target, v.Function) and isinstance(holder, v.Function):
        return (target.file, target.number) == (holder.file, holder.number)
    if isinstance(holder, (v.Instance, v.Class)) and isinstance(target, (v.Instance, v.Class)):
        own = holder.cls if isinstance(holder, v.Instance) else holder
        return v.holder_class(target) in classes.order(world, own)[:-1]
    return target is holder


def with_outside_stores(world: World, file: File, name: str, found: Origins) -> Origins:
    """A variable of one of the project's modules also holds what other modules assign to it."""
    if not file.in_project or not world.files_with("stored", name):
        return found
    if not _is_unsettled(world, file, file.scopes[0].names.get(name, n.ABSENT)):
        return found
    return distinct([*found, *stored_from_outside(world, world.finder.module_of(file), name)])


def is_open(world: World, order: classes.Order, name: str) -> bool:
    """The project gives the name as data, and no annotation settles it, so other code may store more."""
    for owner in order:
        if isinstance(owner, v.Class) and (name in owner.scope.names or name in owner.scope.fields):
            refs = (*filter(None, [owner.scope.names.get(name)]), *owner.scope.fields.get(name, ()))
            return owner.file.in_project and all([_is_unsettled(world, owner.file, ref) for ref in refs])
    return False


def _is_unsettled(world: World, file: File, ref: n.Ref) -> bool:
    node = file.nodes[ref]
    if type(node) is not n.Binding:
        return type(node) is n.Merge
    return not (node.declared and settling.is_concrete(world, hints.declared(world, file, node.declared)))
