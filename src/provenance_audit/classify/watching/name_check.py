"""Finds the names of a policy that name nothing."""

from collections.abc import Iterable
from difflib import get_close_matches

from provenance_audit.classify.library_api import availability
from provenance_audit.resolve import STDLIB, Resolver, plain, values_of
from provenance_audit.resolve import values as v


def absent_names(world: Resolver, names: Iterable[str]) -> dict[str, str]:
    """Each with the nearest name that exists, or ""."""
    return {name: near for name in names if (near := _nearest_if_absent(world, name.split("."))) is not None}


def _nearest_if_absent(world: Resolver, parts: list[str]) -> str | None:
    top = world.finder.top(parts[0], ())
    found = (top,) if top else values_of(world.builtin(parts[0]))
    if not found:
        builtins = [name for name in world.stdlib_class("object").file.scopes[0].names if world.builtin(name)]
        return _respelled(parts, 0, [*world.finder.installed_names(), *builtins])
    for position, part in enumerate(parts[1:], 1):
        holder = found[0] if found else None
        if isinstance(holder, v.Module):
            is_complete = holder.place == STDLIB and holder.file is not None
            if availability.lacks(world, holder, part) or (
                is_complete and not world.declared_member(holder, part)
            ):
                return _respelled(parts, position, [availability.nearest(world, holder, part)])
        elif isinstance(holder, v.Class):
            ancestors = [each for each in world.order(holder) if isinstance(each, v.Class)]
            known = [name for each in ancestors for name in (*each.scope.names, *each.scope.fields)]
            if part not in known:
                return _respelled(parts, position, known)
        found = values_of(world.attribute(plain(found), part))
    return None


def _respelled(parts: list[str], position: int, known: list[str]) -> str:
    near = get_close_matches(parts[position], sorted(set(known)), 1, 0.8)
    return ".".join([*parts[:position], *near, *parts[position + 1 :]]) if near else ""
