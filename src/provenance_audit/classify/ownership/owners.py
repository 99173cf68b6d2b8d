"""Which library one origin belongs to."""

from typing import NamedTuple

from provenance_audit.classify.ownership.naming import library_of_definition, public_name
from provenance_audit.facts import LOCAL, PYTHON, UNKNOWN
from provenance_audit.resolve import (
    INSTALLED,
    PROJECT,
    STDLIB,
    Origin,
    Resolver,
    is_assumed,
    is_stdlib,
    plain,
    values_of,
)
from provenance_audit.resolve import values as v


class Owner(NamedTuple):
    library: str
    defined_in: str
    symbol: str | None
    library_file: str | None = None
    third_party: bool = False
    assumed: bool = False
    definition: v.Class | v.Function | None = None
    holder: v.Class | None = None  # the library's class that a member was found on
    firm: bool = False  # rests on an assumption that is nearly always right, and is not called `assumed`


NOBODY = Owner(UNKNOWN, UNKNOWN, None)


def owner_of(world: Resolver, origin: Origin, called: bool = True) -> Owner:
    """A called instance goes by its `__call__`; one that is only held, by its class."""
    owner: Owner = world.memo.ask((_owner, origin.value, origin.dotted, called), world, NOBODY)
    return owner


def _owner(world: Resolver, value: v.Value, name: str, called: bool) -> Owner:
    owner = _by_value(world, value, called)
    if not name:
        return owner
    library, module = world.finder.library_named(name)
    library = PYTHON if library == "builtins" else library
    third_party = library != PYTHON and not is_stdlib(library, world.project.environment.python_version)
    source = module.source if module and third_party else None
    defined_in = library if owner.defined_in in (UNKNOWN, LOCAL) else owner.defined_in
    # An assumption about the value is none about the name that the source spells out.
    return Owner(library, defined_in, name, source, third_party, False, owner.definition, owner.holder)


def _by_value(world: Resolver, value: v.Value, called: bool) -> Owner:
    if isinstance(value, (v.Class, v.Function)):
        return _of_definition(world, value)
    if isinstance(value, v.Method):
        return _of_method(world, value)
    if isinstance(value, v.Instance):
        return _of_called_instance(world, value) if called else _of_definition(world, value.cls)
    if isinstance(value, v.Opaque):
        owner = _owner(world, v.UNTRACED, value.name, called)
        library, source = value.library, owner.library_file
        firm = value.kind == v.Opaque.FIRM
        assumed = is_assumed(value) and not firm
        return Owner(library, library, value.name, source, owner.third_party, assumed, firm=firm)
    if isinstance(value, v.Module):
        if value.place == PROJECT:
            return Owner(LOCAL, LOCAL, value.name)
        library = value.library or value.name
        return Owner(library, library, value.name, value.source, value.place != STDLIB)
    if isinstance(value, v.Signature) and value.library:
        return _by_value(world, world.assumed(value.library), called)._replace(symbol=None)
    if isinstance(value, v.Partial):
        return _by_value(world, value.target, called)
    if isinstance(value, v.Decorated):
        return Owner(LOCAL, LOCAL, f"{value.function.name}.{value.attribute}", definition=value.function)
    if isinstance(value, v.MadeClass):
        file = value.file
        library = LOCAL if file.in_project else file.library
        third_party = file.installed_path is not None
        return Owner(library, library, f"{file.module}.{value.name}", file.installed_path, third_party)
    if isinstance(value, (v.Form, v.Special)):
        described = [world.class_of(each) for each in world.described_by(value)]
        return _by_value(world, described[0], called) if described else NOBODY
    return NOBODY


def _of_definition(world: Resolver, definition: v.Class | v.Function) -> Owner:
    file = definition.file
    if file.in_project:
        return Owner(LOCAL, LOCAL, definition.name, definition=definition)
    library = library_of_definition(definition)
    symbol = public_name(world, definition)
    return Owner(library, library, symbol, file.installed_path, file.place != STDLIB, False, definition)


def _of_method(world: Resolver, method: v.Method) -> Owner:
    function = method.function
    cls = v.holder_class(method.holder)
    if function.file.in_project or method.owner.file.in_project or not isinstance(cls, v.Class):
        return _of_definition(world, function)
    if cls.file.place == INSTALLED and method.owner.file.place == STDLIB and world.is_typed_dict(cls):
        cls = world.stdlib_class("dict")  # which is what it is when the code runs
    base = next(
        (
            each
            for each in world.order(cls)
            if isinstance(each, v.Class) and not each.file.in_project and method.owner in world.order(each)
        ),
        method.owner,
    )
    owner, name = _of_definition(world, base), function.scope.name
    if cls.file.in_project and base.file.module == "typing" and owner.library == PYTHON:
        library, prefix = (
            ("typing", "typing") if base.scope.name == "NamedTuple" else ("collections", "collections.abc")
        )
        return Owner(library, library, f"{prefix}.{base.scope.name}.{name}", definition=function, holder=base)
    defined_in = library_of_definition(function)
    if cls is base and base.file.place == INSTALLED and world.is_protocol(base):
        # A library's protocol describes an object without saying whose it is.
        owner = owner._replace(assumed=True)
    return owner._replace(
        defined_in=defined_in, symbol=f"{owner.symbol}.{name}", definition=function, holder=base
    )


def _of_called_instance(world: Resolver, instance: v.Instance) -> Owner:
    if world.has(instance, "__call__"):
        for method in values_of(world.attribute(plain([instance]), "__call__")):
            if isinstance(method, v.Method):
                return NOBODY if method.owner.name == "builtins.type" else _of_method(world, method)
        return _of_definition(world, instance.cls)
    return NOBODY
