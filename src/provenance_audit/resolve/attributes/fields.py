"""What the classes of an object give it under a name: methods, class variables and stored fields."""

from __future__ import annotations

from provenance_audit.index import FUNCTION_SCOPE
from provenance_audit.index import nodes as n
from provenance_audit.resolve.core import values as v
from provenance_audit.resolve.core.arguments import Arguments
from provenance_audit.resolve.core.files import INSTALLED, File
from provenance_audit.resolve.core.frame import Frame
from provenance_audit.resolve.core.origins import (
    FOREIGN,
    GIVEN,
    PARAMETER,
    PASSED,
    RELAYED,
    Origin,
    Origins,
    any_known,
    cut_if,
    distinct,
    plain,
    values_of,
)
from provenance_audit.resolve.core.trails import then
from provenance_audit.resolve.core.world import World
from provenance_audit.resolve.signatures import decorators
from provenance_audit.resolve.types import classes, generics, hints, settling, templates

MAX_STORES = 40


def lookup(
    world: World, holder: v.Value, order: classes.Order, name: str, first: v.Value | None = None
) -> Origins:
    """The nearest class that gives the name a value decides. `first` stands in for the holder as `self`."""
    cls = v.holder_class(holder)
    inherited = RELAYED if isinstance(cls, v.Class) and cls.file.in_project else 0
    placeholders: list[Origin] = []
    unreadable: v.Opaque | None = None
    for owner in order:
        if isinstance(owner, v.Opaque):
            unreadable = unreadable or owner
        elif isinstance(owner, v.Class) and (name in owner.scope.names or name in owner.scope.fields):
            if unreadable and not owner.file.in_project and owner.file.place != INSTALLED:
                # Nearly every class has its own `__init__`, so `object`'s is not the one that runs.
                value = world.assumed_from(unreadable, name)
                return plain([value], FOREIGN | inherited)
            found = _own(world, holder, owner, name, first or holder)
            if not owner.file.in_project:
                found = plain(values_of(found), FOREIGN | inherited)
            if any_known(found):
                return distinct([*found, *placeholders]) if placeholders else found
            placeholders += found
            if v.ANY in values_of(found):
                break
        elif isinstance(owner, v.Class) and owner.file.place == INSTALLED and name in owner.file.index.stores:
            if attached := _attached(world, holder, owner, name, first or holder):
                return plain(values_of(attached), FOREIGN | inherited)
    return distinct(placeholders)


def _attached(world: World, holder: v.Value, owner: v.Class, name: str, first: v.Value) -> Origins:
    """A library may add a method below the class, as `Table.to_csv = to_csv`."""
    frame = Frame(world, owner.file)
    found: list[Origin] = []
    for store in owner.file.index.stores[name]:
        if owner.file.binding(store.binding).scope == 0 and owner in values_of(frame.evaluate(store.target)):
            functions = [
                each for each in values_of(frame.evaluate(store.binding)) if isinstance(each, v.Function)
            ]
            found += [
                each for origin in plain(functions) for each in _bound(world, origin, holder, owner, first)
            ]
    return distinct(found)


def _own(world: World, holder: v.Value, owner: v.Class, name: str, first: v.Value) -> Origins:
    file, scope = owner.file, owner.scope
    ref = scope.names.get(name, n.ABSENT)
    stores = scope.fields.get(name, ())[:MAX_STORES]
    is_cut = len(stores) < len(scope.fields.get(name, ()))
    frame = Frame(world, file)
    node = frame.nodes[ref]
    if type(node) is n.FunctionDef:
        return _bound(world, frame.evaluate(ref)[0], holder, owner, first)
    world.note_uses(file, name)
    if isinstance(holder, v.Built) and holder.given and holder.cls is owner and not holder.constructor:
        if given := dict(holder.given.arguments).get(ref):
            declared = hints.erased(world, hints.declared(world, file, file.binding(ref).declared))
            passed = plain(given, PARAMETER | PASSED, frame.step(ref, None))
            return settling.beside_annotation(world, passed, declared, PARAMETER, frame.step(ref, None))
    if not isinstance(holder, v.Instance):
        stores = tuple([store for store in stores if not file.binding(store).name.startswith("self.")])
    for each in (ref, *stores):
        declaration = frame.nodes[each]
        if type(declaration) is n.Binding and declaration.declared:
            declared = hints.declared(world, file, declaration.declared)
            if declared and (not file.in_project or settling.is_concrete(world, declared)):
                return _declared(
                    world, _frame_of(world, holder, file, each).evaluate(each), holder, owner, first
                )
    found: list[Origin] = []
    for origin in frame.evaluate(ref) if ref else ():
        found += _bound(world, origin, holder, owner, first)
    if found and type(node) is n.Binding and _is_enum_member(world, owner, name, found[0].value):
        return plain([world.instance(owner)], 0, found[0].trail)
    for store in stores:
        stored = _frame_of(world, holder, file, store).evaluate(store)
        found += [
            Origin(origin.value, origin.route & ~GIVEN, origin.dotted, origin.trail) for origin in stored
        ]
    return _specialised(world, distinct([*found, *cut_if(is_cut)]), holder, owner)


def _declared(world: World, origins: Origins, holder: v.Value, owner: v.Class, first: v.Value) -> Origins:
    found = _specialised(world, origins, holder, owner)
    return distinct([each for origin in found for each in _described(world, origin, holder, first)])


def _specialised(world: World, origins: Origins, holder: v.Value, owner: v.Class) -> Origins:
    if not any([origin.value.generic for origin in origins]):
        return origins
    own = generics.for_receiver(world, holder, owner)

    def filled(value: v.Value) -> v.Values:
        return templates.substitute(world, (value,), lambda each: own(each) or hints.unsolved(world, each))

    return distinct(
        [
            Origin(value, origin.route, origin.dotted, origin.trail)
            for origin in origins
            for value in filled(origin.value)
        ]
    )


def _is_enum_member(world: World, owner: v.Class, name: str, value: v.Value) -> bool:
    is_plain = not name.startswith("_") and not isinstance(value, v.Method) and bool(owner.scope.bases)
    return is_plain and classes.derives_from(world, owner, "enum.Enum")


def _frame_of(world: World, holder: v.Value, file: File, store: int) -> Frame:
    """The method that makes a store, as it runs for this object."""
    binding = file.binding(store)
    number = binding.scope
    scope = file.scopes[number]
    if scope.kind != FUNCTION_SCOPE or file.scopes[scope.parent].kind == FUNCTION_SCOPE:
        return Frame(world, file)
    is_built_by = isinstance(holder, v.Built) and scope.name == "__init__" and file.in_project
    arguments = world.given_to(holder, file, number) if is_built_by and isinstance(holder, v.Built) else {}
    if isinstance(holder, v.Instance) and not binding.name.startswith("cls.") and scope.name != "__new__":
        arguments[0] = (holder,)
    else:
        arguments[0] = (v.holder_class(holder),)
    return Frame(world, file, world.context(number, arguments, None))


def _bound(world: World, origin: Origin, holder: v.Value, owner: v.Class, first: v.Value) -> Origins:
    """A class variable as it is seen through the class or an instance."""
    value = origin.value
    on_instance = isinstance(holder, v.Instance)
    if isinstance(value, v.Property):
        if not on_instance:
            return (origin,)
        return world.call_with(plain([value.getter]), (first,))
    if not isinstance(value, v.Function):
        return _described(world, origin, holder, first)
    traits = decorators.traits(world, value)
    if traits & decorators.PROPERTY:
        # A class-level property is the only kind that is read on a class for its value.
        getter = world.make(v.Method, value, holder, owner, first)
        if not on_instance and value.scope.parameters and value.scope.parameters[0].name == "self":
            return plain([world.make(v.Property, value)])
        return world.call_with(plain([getter]))
    passed: v.Value | None = first if on_instance else None
    if traits & decorators.STATIC or (origin.dotted and value.file.is_stub):
        passed = None
    elif traits & decorators.CLASS:
        passed = v.holder_class(holder)
    if origin.dotted or holder.depth >= v.MAX_DEPTH:
        return (origin,)
    return (
        Origin(world.make(v.Method, value, holder, owner, passed), origin.route, origin.dotted, origin.trail),
    )


def _described(world: World, origin: Origin, holder: v.Value, first: v.Value) -> Origins:
    """Run the `__get__` of a descriptor."""
    value = origin.value
    if modelled := world.frameworks.special(value, "__get__", Arguments(world, (plain([holder]),))):
        return tuple(
            [Origin(each.value, each.route, "", then(origin.trail, each.trail)) for each in modelled]
        )
    if (
        not isinstance(value, v.Instance)
        or type(value) is v.Constant
        or not classes.has(world, value, "__get__")
    ):
        return (origin,)
    instance, cls = (first, holder.cls) if isinstance(holder, v.Instance) else (v.NONE, holder)
    return world.call_method((origin,), "__get__", (instance,), (cls,))
