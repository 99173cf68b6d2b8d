"""Finds the names of a policy that name nothing."""

from collections.abc import Iterable
from difflib import get_close_matches

from provenance_audit.classify import api
from provenance_audit.resolve import classes, members, modules
from provenance_audit.resolve import values as v
from provenance_audit.resolve.files import STDLIB
from provenance_audit.resolve.origins import plain, values_of
from provenance_audit.resolve.world import World


def absent_names(world: World, names: Iterable[str]) -> dict[str, str]:
    """Each with the nearest name that exists, or ""."""
    return {name: near for name in names if (near := _nearest_if_absent(world, name.split("."))) is not None}


def _nearest_if_absent(world: World, parts: list[str]) -> str | None:
    top = world.finder.top(parts[0], ())
    found = (top,) if top else values_of(world.ask(modules.builtin, parts[0]))
    if not found:
        builtins = [
            name
            for name in world.stdlib_class("object").file.scopes[0].names
            if world.ask(modules.builtin, name)
        ]
        return _respelled(parts, 0, [*world.finder.installed_names(), *builtins])
    for position, part in enumerate(parts[1:], 1):
        holder = found[0] if found else None
        if isinstance(holder, v.Module):
            is_complete = holder.place == STDLIB and holder.file is not None
            if api.lacks(world, holder, part) or (
                is_complete and not modules.declared_member(world, holder, part)
            ):
                return _respelled(parts, position, [api.nearest(world, holder, part)])
        elif isinstance(holder, v.Class):
            ancestors = [each for each in classes.order(world, holder) if isinstance(each, v.Class)]
            known = [name for each in ancestors for name in (*each.scope.names, *each.scope.fields)]
            if part not in known:
                return _respelled(parts, position, known)
        found = values_of(members.attribute(world, plain(found), part))
    return None


def _respelled(parts: list[str], position: int, known: list[str]) -> str:
    near = get_close_matches(parts[position], sorted(set(known)), 1, 0.8)
    return ".".join([*parts[:position], *near, *parts[position + 1 :]]) if near else ""
