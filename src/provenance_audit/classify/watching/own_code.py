"""Values as the project's own, for rules that forbid its modules, classes and functions."""

from provenance_audit.classify.ownership.owners import Owner
from provenance_audit.classify.ownership.sites import Sites
from provenance_audit.classify.watching import names as goes_by
from provenance_audit.classify.watching import spellings
from provenance_audit.classify.watching.coverage import Sighting, attribute_at
from provenance_audit.classify.watching.names import NAMELESS, Names, joined
from provenance_audit.facts import LOCAL
from provenance_audit.index import nodes as n
from provenance_audit.resolve import PASSED, PROJECT, File, Origin, Origins, Resolver
from provenance_audit.resolve import values as v


def own_member(sites: Sites, ref: int, offset: int, origins: Origins) -> list[Sighting]:
    """A callee or a reference: by its value, by its receiver's class, or else by its spelling."""
    world, member, spelling = sites.world, attribute_at(sites.file, ref), spelling_at(sites, ref, offset)
    values = [each for each in origins if not each.route & PASSED]
    if member and _is_self(sites.file, member.value):
        # A mixin calls what the classes that use it supply, and depends on none of them.
        values = [each for each in values if type(each.value) is not v.Method]
    found = [seen for origin in values for seen in own_value(world, origin, spelling)]
    if member:
        # The class may have the member from a library, or from where no trace reaches.
        symbols = {seen.owner.symbol for seen in found}
        for receiver in sites.origins(member.value, offset):
            if isinstance(receiver.value, (v.Instance, v.Class)):
                inner = own_value(world, receiver, spelling, member.name)
                found += [seen for seen in inner if seen.owner.symbol not in symbols]
    return found or by_spelling(origins, spelling)


def _is_self(file: File, ref: int) -> bool:
    ref = n.unwrapped(file.nodes, ref)
    return type(file.nodes[ref]) is n.ParameterValue and file.parameter(ref).name in ("self", "cls")


def own_value(world: Resolver, origin: Origin, spelling: Names, member: str = "") -> list[Sighting]:
    """The value, if it is the project's; with `member`, what it has under that name."""
    value, method = origin.value, None
    while isinstance(value, v.Partial):
        value = value.target
    if isinstance(value, v.Method) and not member:
        method = value.function
        member, value = method.scope.name, value.holder
    elif isinstance(value, v.Decorated) and not member:
        member, value = value.attribute, value.function
    value = v.holder_class(value)
    definition = None
    if isinstance(value, v.Module) and value.place == PROJECT:
        symbol, names = value.name, spellings.of_module(value, is_written=False)
    elif isinstance(value, v.MadeClass) and value.file.in_project:
        symbol = f"{value.file.module}.{value.name}"
        names = goes_by.as_found(goes_by.without_member(symbol))
    elif isinstance(value, v.Function) and value.file.in_project:
        symbol, names, definition = value.name, world.ask(goes_by.of_definition, value, LOCAL), value
    elif isinstance(value, v.Class) and value.file.in_project:
        return [_of_class(world, origin, value, spelling, member, method)]
    else:
        return []
    if member:
        symbol, names = f"{symbol}.{member}", names.member(member)
    return [Sighting(Owner(LOCAL, LOCAL, symbol, definition=definition), origin, joined([names, spelling]))]


def _of_class(
    world: Resolver, origin: Origin, cls: v.Class, spelling: Names, member: str, method: v.Function | None
) -> Sighting:
    if not member:
        names = joined([world.ask(goes_by.of_class, cls, LOCAL), spelling])
        return Sighting(Owner(LOCAL, LOCAL, cls.name, definition=cls), origin, names)
    port = spellings.declared_port(world, origin, cls, member)
    cls = port or cls
    # A class also goes by the module that the code imports it from.
    imported_as = [
        spellings.own_spelling(world, file, ref).member(member)
        for file, ref, named in spellings.classes_named(world, origin, cls)
        if ref and named.value is cls
    ]
    names = joined([world.ask(goes_by.of_member, cls, member, LOCAL), spelling, *imported_as])
    definition = method if method and method.file.in_project and not port else None
    return Sighting(Owner(LOCAL, LOCAL, f"{cls.name}.{member}", definition=definition), origin, names)


def spelling_at(sites: Sites, ref: int, offset: int) -> Names:
    root = sites.file.nodes[ref]
    while type(root) is n.Attribute:
        root = sites.file.nodes[root.value]
    if isinstance(root, (n.Call, n.ParameterValue, n.Subscript)):
        return NAMELESS
    return sites.bounded(offset, NAMELESS, spellings.own_spelling, sites.world, sites.file, ref)


def by_spelling(origins: Origins, spelling: Names) -> list[Sighting]:
    """Whatever `db.session.commit` holds, it is named in `db`."""
    if not spelling.exact:
        return []
    symbol = min(spelling.exact, key=lambda name: (len(name), name))
    return [Sighting(Owner(LOCAL, LOCAL, symbol), origins[0] if origins else Origin(v.UNTRACED), spelling)]
