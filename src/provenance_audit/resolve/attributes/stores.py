"""What the project stores in an object or a module from outside it, as `object.name = value`."""

from collections.abc import Callable
from typing import NamedTuple

from provenance_audit.index import model
from provenance_audit.index import nodes as n
from provenance_audit.resolve.attributes.fields import MAX_STORES
from provenance_audit.resolve.core import values as v
from provenance_audit.resolve.core.files import File
from provenance_audit.resolve.core.frame import Frame
from provenance_audit.resolve.core.origins import (
    Origins,
    cut_if,
    distinct,
    is_cut,
    is_known,
    known_or_none,
    library_of,
    plain,
    values_of,
)
from provenance_audit.resolve.core.world import World
from provenance_audit.resolve.types import classes, hints, settling

_PLAIN_DATA = frozenset([f"builtins.{name}" for name in ("str", "bytes", "int", "float", "bool")])


class _Store(NamedTuple):
    file: File
    place: model.Store
    targets: v.Values  # as far as they can be told with no search for callers

    def value(self, world: World) -> Origins:
        return Frame(world, self.file).evaluate(self.place.binding)


def stored_from_outside(world: World, holder: v.Value, name: str) -> Origins:
    """Where the object can be this one. Empty unless something is known."""
    cls = v.holder_class(holder)
    if isinstance(cls, v.Class) and cls.file.in_project:
        return known_or_none(stored_beside(world, holder, name))
    return stored_on(world, lambda target: _may_be(world, target, holder), name, _is_of_tests(holder))


def stored_on(world: World, is_meant: Callable[[v.Value], bool], name: str, with_tests: bool) -> Origins:
    listed, is_cut_short = _stores(world, name, with_tests)
    found = [o for each in listed if any(map(is_meant, each.targets)) for o in each.value(world)]
    return known_or_none([*[o for o in found if is_known(o.value) or is_cut(o.value)], *cut_if(is_cut_short)])


def stored_beside(world: World, holder: v.Value, name: str) -> Origins:
    """In an object of the project's own class, also through a parameter, with what cannot be followed."""
    cls = v.holder_class(holder)
    assert isinstance(cls, v.Class)
    return world.ask(_stored_beside, cls, type(holder) is v.Instance, name)


def _stored_beside(world: World, cls: v.Class, may_be_heir: bool, name: str) -> Origins:
    def is_meant(target: v.Value) -> bool:
        # In a method, `self` may be of any class below its own.
        is_heir = may_be_heir and isinstance(target, v.Instance) and cls in classes.order(world, target.cls)
        return is_heir or _may_be(world, target, cls)

    listed, is_cut_short = _stores(world, name, cls.file.is_test)
    found = list(cut_if(is_cut_short))
    for store in listed:
        targets = store.targets
        if v.TOO_FAR in targets and _is_worth_a_search(world, store, cls, name):
            targets = world.ask(_searched, store.file, store.place.target)
            found += plain([each for each in targets if each is v.TOO_FAR])
        if any(map(is_meant, targets)):
            found += store.value(world)
    return distinct(found)


def _is_worth_a_search(world: World, store: _Store, cls: v.Class, name: str) -> bool:
    """For the callers that pass its target. Most such stores are of plain data, or for another class."""
    file = store.file
    if file.is_test and file is not cls.file:
        return False
    is_near = file is cls.file or file in world.files_with("imported", cls.file.module)
    is_near = is_near or len(world.files_with("methods", name)) <= 1
    held = world.ask(_held, file, store.place.binding)
    return any(
        [is_known(each) and not is_plain_data(each) and (is_near or library_of(each)) for each in held]
    ) or (is_near and v.TOO_FAR in held)


def _searched(world: World, file: File, target: n.Ref) -> v.Values:
    return world.memo.briefly(lambda: values_of(Frame(world, file).evaluate(target)))


def _held(world: World, file: File, binding: n.Ref) -> v.Values:
    return world.memo.cheaply(lambda: values_of(Frame(world, file).evaluate(binding)))


def is_plain_data(value: v.Value) -> bool:
    """None, text or a number, which nothing can be put into."""
    return value is v.NONE or (isinstance(value, v.Instance) and value.cls.name in _PLAIN_DATA)


def _is_of_tests(holder: v.Value) -> bool:
    home = getattr(v.holder_class(holder), "file", None)
    return bool(home and home.is_test)


def _stores(world: World, name: str, with_tests: bool) -> tuple[list[_Store], bool]:
    """And whether a bound left some out."""
    files = [file for file in world.files_with("stored", name) if with_tests or not file.is_test]
    found, is_cut_short = [], len(files) > MAX_STORES
    for file in files[:MAX_STORES]:
        world.note_uses(file, name)
        places = file.index.stores[name]
        found += [_Store(file, *pair) for pair in zip(places, world.ask(_targets, file, name), strict=False)]
        is_cut_short |= len(places) > MAX_STORES
    return found, is_cut_short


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
    if not file.in_project or not world.any_with("stored", name):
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
