"""Uses of a library that its installed version lacks or has deprecated."""

from difflib import get_close_matches

from provenance_audit.classify.ownership.owners import Owner
from provenance_audit.resolve import INSTALLED, Arguments, File, Resolver, values_of
from provenance_audit.resolve import values as v


def lacks(world: Resolver, module: v.Value, name: str) -> bool:
    """The module provably has no such name."""
    return (
        isinstance(module, v.Module) and module.place == INSTALLED and world.ask(_lacks, module, name) is True
    )


def _lacks(world: Resolver, module: v.Module, name: str) -> bool:
    if name.startswith("__") or world.finder.child(module, name) or not (module.source or "").endswith(".py"):
        return False
    # A stub lists what its module adds as it runs, as that of numpy.dtypes does.
    if module.file and module.file.is_stub and name in module.file.index.scopes[0].names:
        return False
    file = world.finder.implementation(module) or module.file
    return file is not None and _absent_from(world, file, name) and not world.files_with("stored", name)


def _absent_from(world: Resolver, file: File, name: str) -> bool:
    index = file.index
    names = index.scopes[0].names
    if file.is_stub or index.problems or index.writes_globals or name in names or "__getattr__" in names:
        return False
    if name in (index.exports or ()) or name in index.stores:
        return False
    for star in index.stars:
        sources = values_of(world.imported(file, star))
        if not sources or not all([_not_exported(world, source, name) for source in sources]):
            return False
    return True


def _not_exported(world: Resolver, module: v.Value, name: str) -> bool:
    if not isinstance(module, v.Module) or module.file is None:
        return False
    file = world.finder.implementation(module) or module.file
    exports = file.index.exports
    return name not in exports if exports is not None and not file.is_stub else lacks(world, module, name)


def nearest(world: Resolver, module: v.Module, name: str) -> str:
    known = [*(module.file.scopes[0].names if module.file else ()), *world.finder.names_in(module.folders)]
    known += (module.file.index.exports or ()) if module.file else ()
    public = sorted({each for each in known if not each.startswith("_")})
    return next(iter(get_close_matches(name, public, 1, 0.75)), "")


def may_be_deprecated(owner: Owner) -> bool:
    definition = owner.definition
    return (
        definition is not None
        and definition.file.place == INSTALLED
        and bool(definition.scope.decorators or definition.scope.previous)
    )


def deprecation(world: Resolver, callee: v.Value, arguments: Arguments) -> str | None:
    """The message, if every definition that the call can reach is deprecated."""
    if isinstance(callee, v.Method):
        arguments = arguments.after(*filter(None, [callee.first]))
        callee = callee.function
    if not isinstance(callee, (v.Class, v.Function)):
        return None
    own = world.deprecation(callee.file, callee.number)
    if isinstance(callee, v.Class) or not callee.scope.previous:
        return own
    variants = world.variants(callee)
    if own is not None and callee not in variants:
        return own
    if all([world.deprecation(each.file, each.number) is None for each in variants]):
        return None
    reached = world.reachable(callee, arguments)
    messages = [world.deprecation(each.file, each.number) for each in reached]
    return None if None in messages else messages[0]
