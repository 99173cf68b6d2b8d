"""Which of a policy's names cover a use: a name covers all below it, its aliases and its subclasses."""

from typing import NamedTuple

from provenance_audit.classify.ownership.owners import Owner
from provenance_audit.facts import PYTHON, Request
from provenance_audit.resolve import INSTALLED, Resolver, is_known, plain, values_of
from provenance_audit.resolve import values as v


class Watched(NamedTuple):
    name: str  # as the policy has it
    dotted: str
    library: str
    values: v.Values  # what it names, as far as that can be read


def watch(world: Resolver, name: str) -> Watched:
    top = name.partition(".")[0]
    is_builtin = world.finder.top(top, ()) is None and bool(world.builtin(top))
    dotted = f"builtins.{name}" if is_builtin else name
    first, *rest = dotted.split(".")
    origins = plain([world.finder.top(first, ()) or v.UNBOUND])
    for part in rest:
        origins = world.attribute(origins, part)
    library = world.finder.library_named(dotted)[0]
    values = tuple([each for each in values_of(origins) if is_known(each) and not isinstance(each, v.Opaque)])
    return Watched(name, dotted, PYTHON if library == "builtins" else library, values)


def may_be_a_method(world: Resolver, request: Request, name: str) -> bool:
    """Whether `value.name` is worth tracing, as a reference to a method that a rule covers."""
    libraries = world.ask(_watched_libraries, request.names)
    if any([name in world.vocabulary(module).methods for module in libraries if module]):
        return True
    is_own = bool(world.files_with("methods", name) or world.files_with("stored", name))
    is_called = bool(world.files_with("called", name))
    if not request.third_party and all([module and module.place == INSTALLED for module in libraries]):
        # They can all be read and lack it, but may inherit it from another library.
        return is_called and not is_own
    return is_called or not is_own


def _watched_libraries(world: Resolver, names: tuple[str, ...]) -> tuple[v.Module | None, ...]:
    found = [
        world.finder.find(world.finder.library_named(world.ask(watch, name).dotted)[0]) for name in names
    ]
    return tuple(dict.fromkeys([module if module and module.file else None for module in found]))


def covering(world: Resolver, names: tuple[str, ...], owner: Owner) -> tuple[str, ...]:
    return tuple([name for name in names if _covers(world, world.ask(watch, name), owner)])


def is_below(symbol: str | None, dotted: str) -> bool:
    return f"{symbol}.".startswith(f"{dotted}.")


def _covers(world: Resolver, watched: Watched, owner: Owner) -> bool:
    if is_below(owner.symbol, watched.dotted) or is_below(owner.library, watched.dotted):
        return True
    # Rules go by the library whose API is used, wherever the code lives.
    if watched.library != owner.library:
        return False
    definition = owner.definition
    cls = owner.holder or (definition if isinstance(definition, v.Class) else None)
    ancestors = world.order(cls) if cls else ()
    for value in watched.values:
        if isinstance(value, v.Module):
            homes = [each.file.module for each in (cls or definition,) if each]
            if any([is_below(home, value.name) for home in homes]):
                return True
        elif (isinstance(value, v.Class) and value in ancestors) or (
            isinstance(value, v.Function) and definition and value.name == definition.name
        ):
            return True
        elif isinstance(value, v.Method) and definition and value.holder in ancestors:
            if value.function.scope.name == definition.scope.name:
                return True
    return False


def names_an_object(world: Resolver, name: str) -> bool:
    """Such as `os.environ`, of which reading is the only use."""
    return any([isinstance(value, v.Instance) for value in world.ask(watch, name).values])
