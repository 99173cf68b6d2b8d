"""Finds the names of a policy that name nothing."""

from collections.abc import Iterable
from difflib import get_close_matches

from provenance_audit.classify.library_api.names import of_modules
from provenance_audit.classify.watching.entries import expand, names_in, own_tops
from provenance_audit.facts import Absence
from provenance_audit.frameworks import CATALOGUE
from provenance_audit.resolve import INSTALLED, Resolver, is_known, values_of
from provenance_audit.resolve import values as v

_PLAIN_METACLASSES = ("builtins.type", "abc.ABCMeta")


def absent_names(world: Resolver, names: Iterable[str]) -> dict[str, Absence]:
    return {name: found for name in names if (found := _absence(world, name.split(".")))}


def _absence(world: Resolver, parts: list[str]) -> Absence | None:
    # A framework documents some classes that no module defines, such as `boto3.Client`.
    if "*" in parts[0] or (
        ".".join(parts[:-1]) in CATALOGUE.tables.classes and not _is_defined(world, parts[:-1])
    ):
        return None
    if ".".join(parts) in CATALOGUE.tables.classes:
        return None
    holders: list[v.Value] = [*own_tops(world, parts[0]), *filter(None, [world.finder.top(parts[0], ())])]
    holders = holders or list(values_of(world.builtin(parts[0])))
    if not holders:
        builtins = [name for name in world.stdlib_class("object").file.scopes[0].names if world.builtin(name)]
        return Absence(_respelled(parts, 0, [*world.finder.installed_names(), *builtins]), is_certain=False)
    is_certain = True
    for position, part in enumerate(parts[1:], 1):
        inner = expand(world, holders, [part])
        if inner is None or not all([isinstance(each, (v.Module, v.Class)) for each in holders]):
            return None
        # Where a wildcard has several ways, what one of them hides matters little.
        is_certain = is_certain and (len(holders) > 1 or _shows_all(world, holders[0], part))
        shown = [each.value for each in inner if part == "**" or _shows(world, each.holder, each.member)]
        if not shown:
            known = [name for holder in holders for name in names_in(world, holder) if name[0] != "_"]
            near = _respelled(parts, position, known)
            is_plausible = isinstance(holders[0], v.Class) and near
            return Absence(near, is_certain) if is_certain or is_plausible else None
        holders = list(filter(is_known, shown))
        if part == "**":
            members = [each.value for each in expand(world, holders, ["*"]) or ()]
            holders += [each for each in members if isinstance(each, v.Class)]
        if "*" in "".join(parts[: position + 1]):
            holders = [each for each in holders if isinstance(each, (v.Module, v.Class))]
        if not holders:
            return None
    return None


def _is_defined(world: Resolver, parts: list[str]) -> bool:
    top = world.finder.top(parts[0], ())
    return any([type(each.value) is v.Class for each in expand(world, [top], parts[1:]) or ()] if top else [])


def _shows(world: Resolver, holder: v.Value | None, name: str) -> bool:
    if isinstance(holder, v.Module):
        return world.declared_member(holder, name) is not None
    return holder is not None and name in names_in(world, holder)


def _shows_all(world: Resolver, holder: v.Value, name: str) -> bool:
    """A name that its source does not show is not there."""
    if isinstance(holder, v.Class):
        order = world.order(holder)
        is_plain = world.metaclass(holder).name in _PLAIN_METACLASSES and not world.has(
            holder.plain, "__getattr__"
        )
        return is_plain and all([isinstance(each, v.Class) for each in order])
    if not isinstance(holder, v.Module) or holder.file is None:
        return isinstance(holder, v.Module) and bool(holder.folders) and not holder.source
    if "*" in name or _shows(world, holder, name):
        return True
    if holder.place == INSTALLED:
        return of_modules.lacks(world, holder, name)
    return "__getattr__" not in holder.file.scopes[0].names


def _respelled(parts: list[str], position: int, known: list[str]) -> str:
    near = get_close_matches(parts[position], sorted(set(known)), 1, 0.75 if position else 0.8)
    return ".".join([*parts[:position], *near, *parts[position + 1 :]]) if near else ""
