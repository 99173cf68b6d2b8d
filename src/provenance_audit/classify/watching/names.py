"""The names that a used thing goes by, which the entries of a policy are matched against."""

from collections.abc import Iterable
from typing import NamedTuple

from provenance_audit.classify.ownership.naming import public_name
from provenance_audit.classify.ownership.owners import owner_of
from provenance_audit.facts import LOCAL, PYTHON
from provenance_audit.name_patterns import prefixes
from provenance_audit.resolve import File, Origin, Resolver, is_known, plain, values_of
from provenance_audit.resolve import values as v


class Names(NamedTuple):
    """Dotted names, and the `identity` of each definition among them."""

    exact: frozenset[str] = frozenset()  # of the thing itself, and of a class's ancestors
    covering: frozenset[str] = frozenset()  # those, and the classes and modules that hold it

    def member(self, name: str) -> "Names":
        exact = frozenset([f"{each}.{name}" for each in self.exact])
        return Names(exact, self.covering | exact)


NAMELESS = Names()


def joined(groups: Iterable[Names]) -> Names:
    exact: set[str] = set()
    covering: set[str] = set()
    for names in groups:
        exact |= names.exact
        covering |= names.covering
    return Names(frozenset(exact), frozenset(covering))


def identity(library: str, definition: v.Class | v.Function) -> str:
    """The same for all the names that one library gives a definition."""
    return f"{library}:{without_member(definition.name)}"


def without_member(handle: str) -> str:
    """A policy's name holds for each member of a workspace."""
    return handle.rpartition("::")[2]


def module_names(module: str, path: str) -> list[str]:
    """A project's module also goes by its path, since `tests` need have no `__init__.py`."""
    dotted = path.removesuffix(".py").removesuffix("/__init__").replace("/", ".")
    return list(dict.fromkeys([without_member(module), dotted]))


def scope_names(file: File, scope: int) -> set[str]:
    """The names of a project's function, class or module, and of all that hold it."""
    qualified = file.scopes[scope].qualified
    modules = module_names(file.module, file.shown)
    return {name for module in modules for name in prefixes(f"{module}.{qualified}".rstrip("."))}


def as_written(dotted: str) -> Names:
    return Names(frozenset([dotted]), frozenset(prefixes(dotted)))


def as_found(dotted: str) -> Names:
    """A name that the source does not spell out. A private module on its way does not cover it."""
    top, *below = prefixes(dotted)
    public = [name for name in below if "._" not in name]
    return Names(frozenset([dotted]), frozenset([top, *public, dotted]))


def of_definition(world: Resolver, definition: v.Class | v.Function, library: str) -> Names:
    file, qualified = definition.file, definition.scope.qualified
    if library == LOCAL:
        homes = module_names(file.module, file.shown) if file.in_project else []
        dotted = [f"{module}.{qualified}" for module in homes]
    else:
        dotted = [name for name in (definition.name, public_name(world, definition)) if _is_in(name, library)]
    own = frozenset([identity(library, definition)])
    return joined([Names(own, own), *map(as_found, dotted)])


def _is_in(dotted: str, library: str) -> bool:
    """Rules go by the library whose API is used, wherever the code lives."""
    return f"{dotted}.".startswith("builtins." if library == PYTHON else f"{library}.")


def of_class(world: Resolver, cls: v.Class, library: str) -> Names:
    """A class is covered with its ancestors, but not with the modules that hold them."""
    inherited = joined([of_definition(world, each, library) for each in _ancestors(world, cls)]).exact
    return joined([Names(inherited, inherited), of_definition(world, cls, library)])


def of_member(world: Resolver, cls: v.Class, name: str, library: str) -> Names:
    """A member is also covered with the module that it is inherited from."""
    givers = [each for each in _ancestors(world, cls) if name in each.scope.names]
    if library == LOCAL:
        # What the project overrides is a wrapper.
        givers = [] if name in cls.scope.names else givers[:1]
    holders = [of_class(world, cls, library), *[of_definition(world, each, library) for each in givers]]
    return joined(holders).member(name)


def _ancestors(world: Resolver, cls: v.Class) -> list[v.Class]:
    return [each for each in world.order(cls)[1:] if isinstance(each, v.Class)]


def in_library(world: Resolver, value: v.Value, dotted: str, called: bool, member: str) -> Names:
    """`member` is the attribute that the source reads to get the value, if it does."""
    library = owner_of(world, Origin(value, 0, dotted), called).library
    found = [Names(frozenset(), frozenset(prefixes(library))), as_written(dotted) if dotted else NAMELESS]
    owner = owner_of(world, Origin(value), called)
    if owner.symbol and _is_in(owner.symbol, library):
        is_unread = type(value) is v.Opaque and owner.library_file is None
        # `random.random` is a method of a hidden instance, and has nothing to do with the class.
        if type(value) is v.Method and dotted and world.finder.find(dotted.rpartition(".")[0]):
            return joined(found)
        found.append(as_written(owner.symbol) if is_unread else as_found(owner.symbol))
    if owner.holder and owner.definition:
        for name in dict.fromkeys([owner.definition.scope.name, member or owner.definition.scope.name]):
            found.append(of_member(world, owner.holder, name, library))
    elif isinstance(owner.definition, v.Class):
        found.append(of_class(world, owner.definition, library))
    elif owner.definition:
        found.append(of_definition(world, owner.definition, library))
    elif type(value) is v.Opaque and owner.library_file:
        found += _of_unseen_member(world, value.name, library)
    return joined(found)


def _of_unseen_member(world: Resolver, dotted: str, library: str) -> list[Names]:
    """A member that a readable class gets as it runs may come from any of its ancestors."""
    top, *middle = dotted.split(".")
    module = world.finder.top(top, ())
    holders = plain([module]) if module and middle else ()
    for part in middle[:-1]:
        inner = [world.finder.child(each, part) for each in values_of(holders) if isinstance(each, v.Module)]
        holders = plain(filter(None, inner)) or world.attribute(holders, part)
    found = []
    for cls in filter(is_known, values_of(holders)):
        if isinstance(cls, v.Class):
            found.append(of_member(world, cls, middle[-1], library))
            if middle[-1] not in world.member_names(cls):
                found += [
                    of_definition(world, each, library).member(middle[-1]) for each in _ancestors(world, cls)
                ]
    return found
