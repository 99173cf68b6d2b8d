"""Attribute lookup on every kind of value."""

from provenance_audit.index import nodes as n
from provenance_audit.resolve import modules
from provenance_audit.resolve.attributes import fields, stores
from provenance_audit.resolve.core import values as v
from provenance_audit.resolve.core.files import INSTALLED, PROJECT
from provenance_audit.resolve.core.frame import Frame
from provenance_audit.resolve.core.origins import (
    FOREIGN,
    GIVEN,
    PARAMETER,
    PASSED,
    PORT,
    RELAYED,
    RETURNED,
    Origin,
    Origins,
    any_known,
    cut_if,
    distinct,
    is_known,
    known_or_none,
    library_of,
    part_of,
    plain,
    values_of,
)
from provenance_audit.resolve.core.trails import Trail, then
from provenance_audit.resolve.core.world import World
from provenance_audit.resolve.signatures import decorators
from provenance_audit.resolve.types import classes, hints, templates

_NO_MEMBER = plain([v.NO_MEMBER])
_UNTRACED = plain([v.UNTRACED])
_MAX_NAME_PARTS = 12


def attribute(world: World, receivers: Origins, name: str) -> Origins:
    found: list[Origin] = []
    for receiver in receivers:
        holder, route, dotted, trail = receiver.value, receiver.route, receiver.dotted, receiver.trail
        route &= ~PASSED
        if dotted and dotted not in world.frameworks.proxies:
            # A dotted name that starts at a library's import stays that library's, whatever it holds.
            held = (
                ()
                if holder is v.NONE or type(holder) is v.Unknown
                else world.memo.ask((member, holder, name), world)
            )
            found += [_below(origin, route, f"{dotted}.{name}", trail) for origin in held or _UNTRACED]
        elif type(holder) is v.Unknown:
            found.append(part_of(receiver))
        elif holder is not v.NONE:
            for origin in world.memo.ask((member, holder, name), world):
                if origin.route & FOREIGN:
                    way = then(trail, origin.trail)
                    found.append(Origin(origin.value, route | origin.route & RELAYED, "", way))
                else:
                    # How the receiver came matters only where the member has no story of its own.
                    carried = route & (PORT | GIVEN) if origin.route & (PARAMETER | RETURNED) else route
                    found.append(
                        Origin(origin.value, origin.route | carried, origin.dotted, then(trail, origin.trail))
                    )
    return distinct(found)


def _below(held: Origin, route: int, dotted: str, trail: Trail) -> Origin:
    """One more part of a dotted name, which ends at a field that the project stores."""
    if held.trail and not held.route & FOREIGN:
        return Origin(held.value, held.route | route, held.dotted, then(trail, held.trail))
    return Origin(held.value, route, dotted, then(trail, held.trail))


def member(world: World, holder: v.Value, name: str) -> Origins:
    if modelled := world.frameworks.member(holder, name):
        return modelled
    found = _member(world, holder, name)
    return world.frameworks.amended(holder, name, found) or found


def _member(world: World, holder: v.Value, name: str) -> Origins:
    if isinstance(holder, v.Instance):
        return _of_instance(world, holder, name)
    if isinstance(holder, v.Module):
        found = modules.member(world, holder, name)
        if holder.place == PROJECT and not any_known(found):
            return stores.stored_from_outside(world, holder, name) or found
        return world.with_outside_stores(holder.file, name, found) if holder.file else found
    if isinstance(holder, v.Class):
        return _of_class(world, holder, name)
    if isinstance(holder, v.Opaque):
        return world.frameworks.missing_member(holder, name) or plain(
            [_of_opaque(world, holder, name)], FOREIGN
        )
    if isinstance(holder, v.Super):
        return _of_super(world, holder, name)
    if isinstance(holder, (v.Function, v.Method)):
        return _of_function(world, holder if isinstance(holder, v.Function) else holder.function, name)
    others = stand_ins(world, holder)
    return distinct([origin for value in others for origin in world.ask(member, value, name)]) or _NO_MEMBER


def stand_ins(world: World, holder: v.Value) -> v.Values:
    if isinstance(holder, v.Variable):
        return tuple(filter(is_known, hints.unsolved(world, holder)))
    if isinstance(holder, v.MadeClass):
        return (holder.base,)
    if isinstance(holder, (v.Form, v.Special)):
        return tuple([templates.class_of(world, each) for each in hints.described_by(world, holder)])
    if isinstance(holder, v.Decorated):
        return tuple(filter(is_known, values_of(real_member(world, holder))))
    known = {v.Partial: "functools.partial", v.Property: "property", v.Signature: "function"}
    return (world.instance(known[type(holder)]),) if type(holder) in known else ()


def _of_opaque(world: World, holder: v.Opaque, name: str) -> v.Value:
    kind = {v.Opaque.NAMED: v.Opaque.NAMED, v.Opaque.INSTANCE: v.Opaque.MEMBER}.get(holder.kind)
    if kind is None or holder.name.count(".") >= _MAX_NAME_PARTS:
        return world.assumed_from(holder, name)
    made: v.Value = world.make(v.Opaque, holder.library, f"{holder.name}.{name}", kind)
    return made


def _of_instance(world: World, instance: v.Instance, name: str) -> Origins:
    cls = instance.cls
    if name == "__class__":
        return plain([cls], FOREIGN)
    if name == "value" and cls.file.in_project and (assigned := _enum_values(world, cls)):
        return assigned
    if isinstance(instance, v.Record) and name in instance.keys and cls.name != "builtins.dict":
        return plain(instance.items[instance.keys.index(name)], FOREIGN)
    found = fields.lookup(world, instance, classes.order(world, cls), name)
    if cls.file.in_project and any_known(found):
        return _with_other_stores(world, instance, cls, name, found)
    if any_known(found) or (found and not cls.file.in_project and cls.file.place != INSTALLED):
        return found
    if made := world.frameworks.missing_member(instance, name):
        return made
    if cls.file.in_project and type(instance) is not v.Built:
        if supplied := _from_subclasses(world, cls, name, on_instance=True):
            return supplied
    if stored := stores.stored_from_outside(world, instance, name):
        return stored
    if not found and (private := _unmangled(world, cls, name)):
        return fields.lookup(world, instance, *private)
    if not found and not name.startswith("__") and classes.has(world, instance, "__getattr__"):
        found = _dynamic(world, instance, name)
    if any_known(found) or v.ANY in values_of(found):
        return found
    return _assumed(world, cls, name, found) or found or _NO_MEMBER


def _with_other_stores(world: World, holder: v.Value, cls: v.Class, name: str, found: Origins) -> Origins:
    """A field also holds what other code stores in it, and what the subclasses put in its place."""
    if name.startswith("__") or not stores.is_open(world, classes.order(world, cls), name):
        return found
    # A test's own classes are hardly known outside its file, and all tests together store most names.
    is_stored = world.any_with("stored", name)
    if is_stored and cls.file.is_test:
        world.note_uses(cls.file, name)
        is_stored = name in cls.file.index.stores
    others = list(world.memo.briefly(lambda: stores.stored_beside(world, holder, name))) if is_stored else []
    if type(holder) is v.Instance and not all([stores.is_plain_data(origin.value) for origin in found]):
        below = classes.subclasses(world, cls)
        for each in [each for each in below if name in each.scope.names or name in each.scope.fields]:
            others += world.ask(_in_subclass, each, name)
        others += cut_if(len(below) > classes.MAX_SUBCLASSES and len(world.files_with("methods", name)) > 1)
    return distinct([*found, *others]) if others else found


def _in_subclass(world: World, cls: v.Class, name: str) -> Origins:
    found = world.memo.briefly(lambda: fields.lookup(world, cls.plain, (cls,), name))
    return tuple([origin for origin in found if origin.value is not v.NONE])


def _unmangled(world: World, cls: v.Class, name: str) -> tuple[classes.Order, str] | None:
    """`_Shop__web` is what the class `Shop` calls `__web`."""
    for each in classes.order(world, cls) if name.startswith("_") else ():
        if isinstance(each, v.Class) and name.startswith(f"_{each.scope.name.lstrip('_')}__"):
            return (each,), name[len(each.scope.name.lstrip("_")) + 1 :]
    return None


def _from_subclasses(world: World, cls: v.Class, name: str, on_instance: bool) -> Origins:
    """A mixin or an abstract base leaves the member to the classes that use it."""
    found: list[Origin] = []
    below = classes.subclasses(world, cls)
    for each in below:
        found += fields.lookup(world, each.plain if on_instance else each, classes.order(world, each), name)
    return known_or_none([*found, *cut_if(len(below) > classes.MAX_SUBCLASSES)])


def _enum_values(world: World, cls: v.Class) -> Origins:
    if not classes.derives_from(world, cls, "enum.Enum") or "value" in cls.scope.names:
        return ()
    frame = Frame(world, cls.file)
    refs = [
        ref for name, ref in cls.scope.names.items() if type(frame.nodes[ref]) is n.Binding and name[0] != "_"
    ]
    found = distinct([origin for ref in refs for origin in frame.evaluate(ref)])
    return () if any([library_of(origin.value) == "enum" for origin in found]) else found


def _dynamic(world: World, instance: v.Instance, name: str) -> Origins:
    getters = fields.lookup(world, instance, classes.order(world, instance.cls), "__getattr__")
    found = world.call_with(getters, (world.constant(name),))
    if values_of(found) == (v.ANY,) and not instance.cls.file.in_project:
        found = (*plain(_made_functions(world, getters)), *found)
    return plain(values_of(found), FOREIGN) if getters and getters[0].route & FOREIGN else found


def _made_functions(world: World, getters: Origins) -> list[v.Function]:
    """A `__getattr__` that is declared as `Any` can still be seen to make a method for each name."""
    methods = [each for each in values_of(getters) if isinstance(each, v.Method)]
    return [made for each in methods for made in decorators.returned_functions(world, each.function)]


def _assumed(world: World, cls: v.Class, name: str, found: Origins) -> Origins:
    """A member that can only come from library code that does not show it."""
    if cls.file.in_project and found and not found[0].route & FOREIGN:
        return ()
    if not cls.file.in_project and any(
        [classes.has(world, world.instance(each), name) for each in ("str", "dict")]
    ):
        # The object is not what it seems, as with a model's field, and the name says what it is instead.
        return ()
    candidates = [cls, *(classes.subclasses(world, cls) if cls.file.in_project else ())]
    route = FOREIGN | (RELAYED if cls.file.in_project else 0)
    for candidate in candidates:
        order = classes.order(world, candidate)
        installed = [each for each in order if isinstance(each, v.Class) and each.file.place == INSTALLED]
        for each in order:
            if isinstance(each, v.Opaque) and (not installed or installed[0].file.library == each.library):
                return plain([world.assumed_from(each, name)], route)
        if installed:
            kind = v.Opaque.INHERITED if cls.file.in_project else v.Opaque.UNSTATED
            value = world.make(v.Opaque, installed[0].file.library, f"{installed[0].name}.{name}", kind)
            return plain([value], route)
    return ()


def _of_class(world: World, cls: v.Class, name: str) -> Origins:
    found = fields.lookup(world, cls, classes.order(world, cls), name)
    if cls.file.in_project and any_known(found):
        return _with_other_stores(world, cls, cls, name, found)
    if any_known(found):
        return found
    if made := world.frameworks.missing_member(cls, name):
        return made
    meta = classes.metaclass(world, cls)
    if not found:
        found = fields.lookup(world, world.instance(meta), classes.order(world, meta), name, cls)
        if any_known(found):
            return found
    if cls.file.in_project:
        if supplied := _from_subclasses(world, cls, name, on_instance=False):
            return supplied
        if stored := stores.stored_from_outside(world, cls, name):
            return stored
    return _assumed(world, cls, name, found) or found or _NO_MEMBER


def _of_super(world: World, holder: v.Super, name: str) -> Origins:
    receiver = holder.receiver
    cls = v.holder_class(receiver)
    if not isinstance(cls, v.Class):
        return _NO_MEMBER
    found = _after(world, holder.after, receiver, cls, name, with_object=False)
    if not found and cls.file.in_project and type(receiver) is not v.Built:
        # In a mixin, the next class is whichever follows it in the classes that use it.
        for each in classes.subclasses(world, cls):
            user = world.instance(each) if isinstance(receiver, v.Instance) else each
            found = distinct([*found, *_after(world, holder.after, user, each, name, with_object=False)])
    found = found or world.frameworks.missing_member(receiver, name)
    found = found or _after(world, holder.after, receiver, cls, name, with_object=True)
    return found or _assumed(world, cls, name, ()) or _NO_MEMBER


def _after(
    world: World, after: v.Class, receiver: v.Value, cls: v.Class, name: str, with_object: bool
) -> Origins:
    order = classes.order(world, cls)
    order = order if after in order else classes.order(world, after)
    return fields.lookup(world, receiver, order[order.index(after) + 1 : None if with_object else -1], name)


def _of_function(world: World, function: v.Function, name: str) -> Origins:
    plain_function = world.instance("function")
    if name == "__call__":
        return plain([function], FOREIGN)
    if name.startswith("__") and classes.has(world, plain_function, name):
        return world.ask(member, plain_function, name)
    if not function.file.in_project:
        return plain([world.assumed(function.file.library, f"{function.name}.{name}")], FOREIGN)
    if stored := stores.stored_from_outside(world, function, name):
        return stored
    return plain([world.make(v.Decorated, function, name)]) if function.scope.decorators else _NO_MEMBER


def real_member(world: World, held: v.Decorated) -> Origins:
    function = held.function
    wrappers = world.ask(decorators.applied, function.file, function.number, function)
    others = tuple([origin for origin in wrappers if not isinstance(origin.value, (v.Function, v.Method))])
    return attribute(world, others, held.attribute) or _NO_MEMBER
