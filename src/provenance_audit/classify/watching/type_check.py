"""Finds the lines of the policy's `[types]` that name nothing, or no class."""

import re

from provenance_audit.classify.watching.name_check import absent_names
from provenance_audit.frameworks import look_up
from provenance_audit.index import UnreadableSource, read_bytes
from provenance_audit.resolve import Resolver
from provenance_audit.resolve import values as v
from provenance_audit.similar_names import did_you_mean, nearest


def faulty_types(world: Resolver) -> dict[str, str]:
    """By key, what is wrong."""
    found = {
        key: _about_key(world, key) or _about_class(world, cls) for key, cls in world.project.types.items()
    }
    return {key: fault for key, fault in found.items() if fault}


def _about_key(world: Resolver, key: str) -> str:
    home, _, last = key.rpartition(".")
    if not home or not all(map(str.isidentifier, key.split("."))):
        return f"`{key}` in [types] is no dotted name of a function, a variable or an attribute"
    holders = look_up(world, home)
    for holder in holders:
        function = holder.function if isinstance(holder, v.Method) else holder
        if isinstance(function, v.Function):
            names = [each.name for each in function.scope.parameters]
            hint = did_you_mean(nearest(last, names))
            return "" if last in names else f"`{key}` in [types] is no parameter of `{home}`{hint}"
    # A framework may well set an attribute that no class shows, which is why the line is there.
    is_member = any([isinstance(each, (v.Class, v.Instance)) for each in holders])
    return "" if is_member and _is_spelled(world, f".{last}") else _absence(world, key)


def _about_class(world: Resolver, name: str) -> str:
    if not all(map(str.isidentifier, name.split("."))):
        return f"`{name}` in [types] is no dotted name of a class"
    found = look_up(world, name)
    if found and not any([isinstance(each, (v.Class, v.Opaque)) for each in found]):
        return f"`{name}` in [types] is no class"
    return _absence(world, name)


def _absence(world: Resolver, name: str) -> str:
    absence = absent_names(world, [name]).get(name)
    top = name.partition(".")[0]
    if absence is None:
        return ""
    own = sorted({file.module.partition(".")[0] for file in world.project.files})
    near = absence.near or "".join([f"{each}{name[len(top) :]}" for each in [nearest(top, own)] if each])
    # A library that is not installed is no mistake, unless the environment should have it.
    may_be_library = not absence.is_certain and world.finder.top(top, ()) is None and top not in own
    is_complete = bool(world.project.environment.search_path)
    if may_be_library and (
        _is_spelled(world, f"import {top}", f"from {top}") or not (is_complete or near or "." not in name)
    ):
        return ""
    return f"`{name}` in [types] is nowhere to be found{did_you_mean(near)}"


def _is_spelled(world: Resolver, *words: str) -> bool:
    pattern = re.compile("|".join([re.escape(each) + r"\b" for each in words]).encode())
    for file in world.project.files:
        try:
            if pattern.search(read_bytes(str(world.project.root / file.path))):
                # Loading the index is what tells the cache that the file was read.
                return bool(world.finder.project_file(file.path).index)
        except UnreadableSource:
            continue  # The audit reports it.
    return False
