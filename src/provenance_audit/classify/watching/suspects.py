"""Which of the names that rules forbid have a method of a given name."""

from typing import NamedTuple

from provenance_audit import name_patterns
from provenance_audit.classify.watching.entries import Entry, Named, entry, expand
from provenance_audit.classify.watching.names import module_names
from provenance_audit.frameworks import CATALOGUE
from provenance_audit.resolve import INSTALLED, PROJECT, Resolver, checkpoint, is_stdlib
from provenance_audit.resolve import values as v


class Suspects(NamedTuple):
    names: tuple[str, ...]  # of the policy
    libraries: tuple[str, ...]  # for a rule on all third parties


def suspects_of(
    world: Resolver, names: tuple[str, ...], third_party: bool, method: str, if_unread: bool
) -> Suspects:
    """`if_unread`: whether a library that cannot be read is taken to have it."""

    def have_it(candidates: tuple[str, ...]) -> tuple[str, ...]:
        answers = [(name, _has_method(world, entry(world, name), method)) for name in candidates]
        return tuple([name for name, has in answers if has or (has is None and if_unread)])

    return Suspects(have_it(names), have_it(world.ask(_imported_third_parties)) if third_party else ())


def is_only_inside(world: Resolver, name: str, method: str, here: set[str]) -> bool:
    """All that the entry stands for, and that has the method, is the code around the call."""
    named = entry(world, name)
    if not named.is_own:
        return False
    if "*" not in name:
        return name in here or any([each.rpartition(":")[2] in here for each in named.identities])
    holders = _own_holders(world, named, method)
    return bool(holders) and holders <= here


def _own_holders(world: Resolver, named: Entry, method: str) -> set[str]:
    """The project's modules that the entry stands for, and in which a class has the method."""
    files = world.files_with("methods", method)
    homes = [name for file in files for name in module_names(file.module, file.shown)]
    return {
        each
        for home in homes
        for each in name_patterns.prefixes(home)
        if name_patterns.names(named.dotted, each)
    }


def _has_method(world: Resolver, named: Entry, method: str) -> bool | None:
    """None where that cannot be read."""
    if named.is_own and _own_holders(world, named, method):
        return True
    if method in world.fact(_documented_methods, named.dotted):
        if named.values or world.any_with("imported", named.dotted.partition(".")[0]):
            return True
    is_compiled = any([isinstance(each, v.Module) and each.source and not each.file for each in named.values])
    if is_compiled or not named.values:
        return False if named.is_own else _may_have(world, named.dotted, method)
    return any([_gives(world, each, method) for each in named.named])


def _gives(world: Resolver, named: Named, method: str) -> bool:
    value = named.value
    if isinstance(value, v.Module):
        if value.place == INSTALLED and method in world.ask(_borrowed_members, value):
            return True
        return value.place != PROJECT and method in world.vocabulary(value).methods
    if isinstance(value, v.Class):
        return method in world.member_names(value)
    return isinstance(named.holder, v.Class) and named.member == method


def _documented_methods(dotted: str) -> frozenset[str]:
    """Of a framework's classes, some of which get their methods only as they run."""
    classes = CATALOGUE.tables.classes
    inside = [described for name, described in classes.items() if name_patterns.covers(dotted, name)]
    return frozenset().union(*[each.methods for each in inside])


@checkpoint
def _borrowed_members(world: Resolver, module: v.Module) -> frozenset[str]:
    """What the classes that the project imports from it have from other libraries, which its text omits."""
    prefix = f"{module.name}."
    found: set[str] = set()
    for name in world.names_under("imported"):
        if name.startswith(prefix) and name.rpartition(".")[2][:1].isupper():
            for each in expand(world, [module], name.removeprefix(prefix).split(".")) or ():
                for cls in world.order(each.value) if isinstance(each.value, v.Class) else ():
                    if isinstance(cls, v.Class) and cls.file.place == INSTALLED:
                        found.update(cls.scope.names)
    return frozenset(found)


def _may_have(world: Resolver, dotted: str, method: str) -> bool | None:
    """By the spelling of a name that cannot be looked up."""
    top, *rest = dotted.split(".")
    if not world.any_with("imported", top):
        return False
    if not rest or rest[-1][:1].isupper():
        return None
    if len(rest) > 1 and rest[-2][:1].isupper():
        return rest[-1] == method
    is_module = world.files_with("imported", dotted) and not world.any_with("called", rest[-1])
    return None if is_module else False


@checkpoint
def _imported_third_parties(world: Resolver) -> tuple[str, ...]:
    found = set()
    for name in world.names_under("imported"):
        top = name.partition(".")[0]
        files = world.files_with("imported", name)
        if files and not is_stdlib(top, world.project.environment.python_version):
            module = world.finder.top(top, files[0].roots)
            if module is None or module is world.finder.top(top, ()):
                found.add(world.finder.library_named(name)[0])
    # A namespace such as `google` stands for the libraries in it.
    return tuple(sorted([name for name in found if not any([each.startswith(f"{name}.") for each in found])]))
