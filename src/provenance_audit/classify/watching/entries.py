"""What a name in `forbid` or `except` stands for, in the libraries and in the project."""

from collections.abc import Iterator, Sequence
from fnmatch import fnmatchcase
from typing import NamedTuple

from provenance_audit import name_patterns
from provenance_audit.classify.watching.names import identity, module_names
from provenance_audit.facts import LOCAL, PYTHON
from provenance_audit.resolve import PROJECT, Resolver, is_known, plain, values_of
from provenance_audit.resolve import values as v

# A wildcard that stands for more is matched by its spelling alone.
_MAX_EXPANSIONS = 400


class Named(NamedTuple):
    """One thing that an entry names."""

    value: v.Value
    holder: v.Value | None = None  # the module, class or object that has it
    member: str = ""


class Entry(NamedTuple):
    name: str  # as the policy has it
    dotted: str  # with `builtins.` before a builtin
    library: str
    is_own: bool  # it can name the project's code
    named: tuple[Named, ...]  # as far as they can be read
    identities: frozenset[str]  # of those that it covers under their other names too

    @property
    def values(self) -> list[v.Value]:
        return [
            each.value for each in self.named if is_known(each.value) and type(each.value) is not v.Opaque
        ]

    def among(self, names: frozenset[str]) -> list[str]:
        """Those of the names that it stands for."""
        found = [*self.identities & names]
        if "*" not in self.dotted:
            return [*found, self.dotted] if self.dotted in names else found
        return found + [name for name in names if ":" not in name and name_patterns.names(self.dotted, name)]


def entry(world: Resolver, name: str) -> Entry:
    return world.ask(_entry, name)


def _entry(world: Resolver, name: str) -> Entry:
    top = name.partition(".")[0]
    is_builtin = world.finder.top(top, ()) is None and bool(world.builtin(top))
    dotted = f"builtins.{name}" if is_builtin else name
    library = PYTHON if dotted.partition(".")[0] == "builtins" else world.finder.library_named(dotted)[0]
    first, *rest = dotted.split(".")
    outside = world.finder.top(first, ())
    named = expand(world, [outside], rest) or [] if outside else []
    identities = {each for thing in named for each in _identities(world, thing, library)}
    own = own_tops(world, top)
    # The cache cannot tell when a wildcard comes to stand for one more of the project's names.
    if own and "*" not in name:
        found = expand(world, own, name.split(".")[1:]) or []
        identities.update([each for thing in found for each in _identities(world, thing, LOCAL)])
        named += found
    is_own = "*" in top or bool(own) or top in world.fact(_own_top_names, world)
    return Entry(name, dotted, library, is_own, tuple(named), frozenset(identities))


def own_tops(world: Resolver, top: str) -> list[v.Module]:
    """The project's top modules of that name: each member of a workspace can have one."""
    world.memo.note(("module", top))
    paths = world.fact(_own_top_names, world).get(top, {}).values()
    found = [world.finder.top(top, world.finder.project_file(path).roots) for path in paths]
    return [module for module in dict.fromkeys(found) if module and module.place == PROJECT]


def _own_top_names(world: Resolver) -> dict[str, dict[str, str]]:
    """The first part of each module's names, with a file of that name for each import root."""
    found: dict[str, dict[str, str]] = {}
    for file in world.project.files:
        for name in module_names(file.module, file.path):
            found.setdefault(name.partition(".")[0], {}).setdefault(file.import_root, file.path)
    return found


def expand(world: Resolver, tops: Sequence[v.Value], parts: list[str]) -> list[Named] | None:
    """All that the parts lead to, or None if that is too much to read."""
    found = [Named(top) for top in tops]
    for part in parts:
        holders = [each.value for each in found if is_known(each.value)]
        if part == "**":
            found += _all_below(world, holders)
        elif len(holders) > _MAX_EXPANSIONS:
            return None
        else:
            found = [each for holder in dict.fromkeys(holders) for each in _members(world, holder, part)]
    return found if len(found) <= _MAX_EXPANSIONS else None


def _all_below(world: Resolver, holders: list[v.Value]) -> list[Named]:
    found: list[Named] = []
    for holder in holders:
        if isinstance(holder, v.Module) and len(found) <= _MAX_EXPANSIONS:
            children = [(name, world.finder.child(holder, name)) for name in _submodules(world, holder)]
            found += [Named(child, holder, name) for name, child in children if child]
            holders += [child for _, child in children if child]
    return found


def _submodules(world: Resolver, module: v.Module) -> list[str]:
    return [name for name in world.finder.names_in(module.folders) if not name.startswith("__")]


def _members(world: Resolver, holder: v.Value, part: str) -> Iterator[Named]:
    for name in (
        [each for each in names_in(world, holder) if fnmatchcase(each, part)] if "*" in part else [part]
    ):
        child = world.finder.child(holder, name) if isinstance(holder, v.Module) else None
        if child:
            yield Named(child, holder, name)
        # `celery.app.task` is a module, and a package may bind the same name to something in it.
        for value in values_of(world.attribute(plain([holder]), name)):
            if value is not child:
                yield Named(value, holder, name)


def names_in(world: Resolver, holder: v.Value) -> list[str]:
    """The members that a module's or a class's source shows."""
    found: set[str] = set()
    if isinstance(holder, v.Module):
        found.update(_submodules(world, holder))
        pending = [holder]
        for module in pending:
            if module.file:
                found.update(module.file.scopes[0].names)
                stars = [each for ref in module.file.index.stars for each in world.imported(module.file, ref)]
                pending += [
                    each for each in values_of(stars) if isinstance(each, v.Module) and each not in pending
                ]
    elif isinstance(cls := v.holder_class(holder), v.Class):
        for each in world.order(cls):
            found.update([*each.scope.names, *each.scope.fields] if isinstance(each, v.Class) else ())
    return sorted(found)


def _identities(world: Resolver, named: Named, library: str) -> list[str]:
    value, holder, member = named
    found = [f"{identity(library, holder)}.{member}"] if isinstance(holder, v.Class) else []
    if isinstance(value, (v.Class, v.Function)) and not _is_old_alias(world, named, value):
        # A name of the project's for a library's class does not forbid that class elsewhere.
        if value.file.in_project == (library == LOCAL):
            found.append(identity(library, value))
    return found


def _is_old_alias(world: Resolver, named: Named, definition: v.Class | v.Function) -> bool:
    """A second name for what is public under its own, as `IOError` is for `OSError`."""
    own = definition.scope.name
    if named.holder is None or named.member == own or own.startswith("_"):
        return False
    is_beside = definition in values_of(world.attribute(plain([named.holder]), own))
    return is_beside or definition.file.module == "builtins"
