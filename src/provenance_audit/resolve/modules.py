"""Imports, and the names of a module."""

from provenance_audit.index import EVERY_EDIT
from provenance_audit.index import nodes as n
from provenance_audit.resolve.core import values as v
from provenance_audit.resolve.core.files import INSTALLED, PROJECT, File
from provenance_audit.resolve.core.frame import Frame
from provenance_audit.resolve.core.origins import (
    FOREIGN,
    RELAYED,
    Origin,
    Origins,
    any_known,
    distinct,
    is_known,
    plain,
    values_of,
)
from provenance_audit.resolve.core.trails import Through
from provenance_audit.resolve.core.world import World

_IMPLICIT_STRINGS = frozenset(
    {"__name__", "__file__", "__doc__", "__package__", "__qualname__", "__module__"}
)
_UNBOUND = plain([v.UNBOUND])


def module_named(world: World, file: File, level: int, name: str) -> v.Value:
    """What an import statement in the file finds."""
    module: v.Module | None
    parts = name.split(".") if name else []
    if level:
        module = world.finder.package_of(file, level)
    else:
        module = top_module(world, file, parts.pop(0)) if parts else None
    for position, part in enumerate(parts):
        inner = module and world.finder.child(module, part)
        if module and inner is None:
            # Some packages put modules into `sys.modules`, or import them under another name.
            held = values_of(world.ask(member, module, part)) if module.file else ()
            inner = next((value for value in held if isinstance(value, v.Module)), None)
            if inner is None and module.place == PROJECT and (level or module.source or position):
                return v.UNBOUND
        module = inner
    if module:
        return module
    if level and file.in_project:
        return v.UNBOUND
    if level:
        return named(world, f"{file.library}.{name}")
    return named(world, name)


def top_module(world: World, file: File, name: str) -> v.Module | None:
    """What the first part of an absolute import finds."""
    found = world.finder.top(name, file.roots)
    return found if found or not file.in_project else world.ask(_sibling, file, name) or None


def _sibling(world: World, file: File, name: str) -> v.Module | None:
    """A script imports the files beside it, also in a folder that is a package.

    In a package, `shop/celery.py` must not hide a library that is not installed. So the sibling counts
    only if it has all that the script takes from it, and neither of them acts as a part of the package.
    """
    package = world.finder.package_of(file, 1)
    module = world.finder.child(package, name) if package and package.file and not file.is_package else None
    if module is None or module.file is None or module.file is file:
        return None
    world.note(file, EVERY_EDIT)
    world.note(module.file, EVERY_EDIT)
    own, theirs = ([each.import_(site.node) for site in each.index.imports] for each in (file, module.file))
    top = file.module.partition(".")[0]
    if any([node.level or node.module.partition(".")[0] == top for node in own]):
        return None
    if any([not node.level and node.module.partition(".")[0] == name for node in theirs]):
        return None
    taken = [node.member for node in own if node.module == name and node.member]
    aliases = {node.name for node in own if node.module == name and not node.member}
    taken += [
        node.name
        for node in file.nodes
        if type(node) is n.Attribute and n.name_of(file.nodes[node.value]) in aliases
    ]
    is_used = bool(taken) or any([node.module == name and node.name == "*" for node in own])
    return module if is_used and all([each in module.file.scopes[0].names for each in taken]) else None


def named(world: World, dotted: str) -> v.Value:
    made: v.Value = world.make(v.Opaque, world.finder.library_named(dotted)[0], dotted, v.Opaque.NAMED)
    return made


def module_origins(world: World, file: File, level: int, name: str) -> Origins:
    module = module_named(world, file, level, name)
    is_library = isinstance(module, v.Opaque) or (isinstance(module, v.Module) and module.place != PROJECT)
    return (Origin(module, 0, name if is_library and not level else ""),)


def imported(world: World, file: File, ref: int) -> Origins:
    node = file.import_(ref)
    bound, level, module_name, name = node.name, node.level, node.module, node.member
    world.note(file)
    world.note(file, bound)
    origins = module_origins(world, file, level, module_name)
    module = origins[0].value
    if name:
        # In a package's own `__init__`, `from . import x` is the submodule, not the name that it binds.
        inner = (
            world.finder.child(module, name) if isinstance(module, v.Module) and module.file is file else None
        )
        origins = plain([inner]) if inner else world.attribute(origins, name)
        if isinstance(module, v.Module) and module.place == PROJECT and not any_known(origins):
            if inner := world.finder.child(module, name):
                origins = plain([inner])
            elif not module.source and not level and v.NO_MEMBER in values_of(origins):
                # The project's folder only shares its name with a library that is not installed.
                dotted = f"{module_name}.{name}"
                origins = (Origin(named(world, dotted), 0, dotted),)
    if not file.in_project:
        return origins
    return tuple(
        [
            Origin(origin.value, origin.route, origin.dotted, Through(file, ref, origin.trail))
            for origin in origins
        ]
    )


def global_name(world: World, file: File, name: str) -> Origins:
    frame = Frame(world, file)
    found = defined(frame, name)
    if file.in_project and found is not None and not any_known(found) and world.any_with("stored", name):
        # A placeholder, which other modules fill in.
        return world.stored_from_outside(world.finder.module_of(file), name) or found
    if found is None:
        return _not_in_module(frame, name, len(file.nodes))
    return world.with_outside_stores(file, name, found)


def name_while_running(frame: Frame, ref: int, node: n.EarlyGlobal) -> Origins:
    name, bound, limit = node.name, node.bound, node.last_star
    frame.world.note(frame.file, name)
    starred = _from_stars(frame, name, bound, limit) if limit else None
    if starred is not None:
        return starred
    if bound:
        return frame.evaluate(bound)
    found = _not_in_module(frame, name, limit)
    later = frame.file.scopes[0].names.get(name)
    # Bound further down: by a function, in an earlier round of a loop, or in a cell that ran before.
    return frame.evaluate(later) if found is _UNBOUND and later else found


def defined(frame: Frame, name: str) -> Origins | None:
    """What a module holds under a name once it has run."""
    frame.world.note(frame.file, name)
    ref = frame.file.scopes[0].names.get(name, n.ABSENT)
    starred = _from_stars(frame, name, ref, len(frame.nodes)) if frame.file.index.stars else None
    if starred is not None:
        return starred
    return frame.evaluate(ref) if ref else None


def _from_stars(frame: Frame, name: str, after: int, limit: int) -> Origins | None:
    world, file = frame.world, frame.file
    for star in reversed(file.index.stars):
        if after < star <= limit:
            node = file.import_(star)
            source = world.ask(imported, file, star)
            module = source[0].value if source else None
            if isinstance(module, v.Module) and world.ask(exports, module, name):
                if found := world.attribute(module_origins(world, file, node.level, node.module), name):
                    return tuple(
                        [
                            Origin(origin.value, origin.route, origin.dotted, frame.step(star, origin.trail))
                            for origin in found
                        ]
                    )
    return None


def exports(world: World, module: v.Module, name: str) -> bool:
    if module.file is None:
        return False
    frame, index = Frame(world, module.file), module.file.index
    world.note(module.file, name)
    if index.exports is not None:
        return name in index.exports
    if name.startswith("_"):
        return False
    return name in index.scopes[0].names or _from_stars(frame, name, 0, len(frame.nodes)) is not None


def _not_in_module(frame: Frame, name: str, limit: int) -> Origins:
    world = frame.world
    if frame.file.module != "builtins" and (found := world.ask(builtin, name)):
        return found
    if name in _IMPLICIT_STRINGS:
        return plain([world.instance("str")])
    if frame.file.is_package and (package := world.finder.package_of(frame.file, 1)):
        # Importing a submodule binds its name in the package.
        if inner := world.finder.child(package, name):
            return plain([inner])
    return assumed_from_stars(frame, name, limit) or _UNBOUND


def assumed_from_stars(frame: Frame, name: str, limit: int) -> Origins:
    """The name may come from a star import of a library that cannot be read."""
    world, file = frame.world, frame.file
    for star in reversed(file.index.stars):
        source = world.ask(imported, file, star) if star <= limit and not name.startswith("_") else ()
        module = source[0].value if source else None
        if isinstance(module, v.Opaque) or (isinstance(module, v.Module) and is_unreadable(module)):
            value = world.assumed_from(module, name)
            return plain([value], 0, frame.step(star, None))
        if isinstance(module, v.Module) and module.file and module.file.index.exports is None:
            if found := world.ask(_assumed_in, module.file, name):
                return tuple([Origin(o.value, RELAYED, "", frame.step(star, o.trail)) for o in found])
    return ()


def _assumed_in(world: World, file: File, name: str) -> Origins:
    return assumed_from_stars(Frame(world, file), name, len(file.nodes))


def is_unreadable(module: v.Module) -> bool:
    return module.file is None and module.place != PROJECT and (bool(module.source) or not module.folders)


def builtin(world: World, name: str) -> Origins:
    file = world.stdlib_class("object").file
    ref = file.scopes[0].names.get(name)
    # The stub's own imports and helpers are not builtins.
    if not ref or type(file.nodes[ref]) is n.Import or (name.startswith("_") and not name.startswith("__")):
        return ()
    return tuple([Origin(origin.value, 0, f"builtins.{name}") for origin in Frame(world, file).evaluate(ref)])


def declared_member(world: World, module: v.Module, name: str) -> Origins | None:
    """A member that the module's source or its folder shows."""
    found = defined(Frame(world, module.file), name) if module.file else None
    if not (found and any_known(found)) and (inner := world.finder.child(module, name)):
        return plain([inner])
    if found is None and (source := world.finder.implementation(module)):
        return defined(Frame(world, source), name)
    return found


def member(world: World, module: v.Module, name: str) -> Origins:
    found = declared_member(world, module, name)
    if found is None and name in _IMPLICIT_STRINGS:
        found = plain([world.instance("str")])
    if found is None and module.file:
        frame = Frame(world, module.file)
        if lazy := defined(frame, "__getattr__"):
            found = world.call_with(lazy, (world.constant(name),))
        else:
            found = assumed_from_stars(frame, name, len(frame.nodes)) or None
    if module.place == PROJECT:
        if found is None:
            return plain([v.NO_MEMBER])
        return tuple(
            [Origin(origin.value, origin.route | RELAYED, origin.dotted, origin.trail) for origin in found]
        )
    values = [value for value in values_of(found or ()) if is_known(value)]
    if not values and not (found and module.place != INSTALLED and v.ANY in values_of(found)):
        values = [named(world, f"{module.name}.{name}")]
    return distinct(list(plain(values or [v.ANY], FOREIGN)))
