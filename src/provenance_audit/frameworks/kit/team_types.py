"""The policy's `[types]`: what a team says that a name holds or, for a function, returns."""

from provenance_audit.frameworks.kit import naming
from provenance_audit.index import nodes as n
from provenance_audit.resolve import (
    FOREIGN,
    PARAMETER,
    PROPERTY,
    File,
    HandedOver,
    Origin,
    Origins,
    Resolver,
    plain,
    values_of,
)
from provenance_audit.resolve import values as v


class TeamTypes:
    def __init__(self, world: Resolver) -> None:
        self._world = world
        self._types = world.project.types
        self._by_last_name: dict[str, list[str]] = {}
        for key in self._types:
            self._by_last_name.setdefault(key.rpartition(".")[2], []).append(key)

    def _keys(self, holder: v.Value, name: str) -> list[str]:
        """Those that name this member of the holder."""
        world, found = self._world, []
        for key in self._by_last_name.get(name, ()):
            cls = v.holder_class(holder)
            homes = [_identity(each) for each in (world.order(cls) if isinstance(cls, v.Class) else (cls,))]
            if any([_identity(each) in homes for each in world.ask(look_up, key.rpartition(".")[0])]):
                found.append(key)
        return found

    def _stated(self, key: str, file: File | None, offset: int) -> Origins:
        cls = self._types[key]
        held = naming.instances_of(self._world, self._world.ask(look_up, cls))
        note = f"the policy's [types] says that `{key}` gives a `{cls}`"
        trail = HandedOver(file, offset, key, note) if file and file.in_project else None
        return plain(held, PARAMETER if trail else FOREIGN, trail)

    def variable(self, file: File, name: str) -> Origins:
        if name not in self._by_last_name:
            return ()
        key, node = f"{file.module}.{name}", file.nodes[file.scopes[0].names.get(name, n.ABSENT)]
        return self._stated(key, file, node.offset) if key in self._types and type(node) is n.Binding else ()

    def member(self, holder: v.Value, name: str) -> Origins:
        for key in self._keys(holder, name) if self._types else ():
            if not self._is_function(holder, name):
                cls = v.holder_class(holder)
                place = (cls.file, cls.scope.offset) if isinstance(cls, v.Class) else (None, 0)
                own = self.variable(cls.file, name) if isinstance(cls, v.Module) and cls.file else ()
                return own or self._stated(key, *place)
        return ()

    def _is_function(self, holder: v.Value, name: str) -> bool:
        world, cls = self._world, v.holder_class(holder)
        if isinstance(cls, v.Module):
            found = values_of(world.declared_member(cls, name) or ())
            return any([isinstance(each, (v.Function, v.Class)) for each in found])
        for each in world.order(cls) if isinstance(cls, v.Class) else ():
            if isinstance(each, v.Class) and name in each.scope.names:
                node = each.file.nodes[each.scope.names[name]]
                function = (
                    world.make(v.Function, each.file, node.scope, None)
                    if type(node) is n.FunctionDef
                    else None
                )
                return function is not None and not world.traits(function) & PROPERTY
        return False

    def result(self, callee: Origin) -> Origins:
        if not self._types:
            return ()
        world, value = self._world, callee.value
        function = value.function if isinstance(value, v.Method) else value
        if not isinstance(function, (v.Function, v.Class)):
            # Where its library cannot be read, a name may be a function's or an object's.
            is_unread = callee.dotted in self._types
            return self._stated(callee.dotted, None, 0) if is_unread else ()
        for key in self._by_last_name.get(function.scope.name, ()):
            if _identity(function) in [_identity(each) for each in world.ask(look_up, key)]:
                found = self._stated(key, function.file, function.scope.offset)
                if function.scope.is_async:
                    awaited = world.instance("typing.Coroutine", (v.ANY,), (v.ANY,), values_of(found))
                    return plain([awaited], 0, found[0].trail if found else None)
                return found
        return ()

    def parameter(self, function: v.Function, name: str) -> Origins:
        keys = self._keys(function, name)
        return self._stated(keys[0], function.file, function.scope.offset) if keys else ()


def look_up(world: Resolver, name: str) -> v.Values:
    """What a dotted name of the policy names, in the project or outside it."""
    top = name.partition(".")[0]
    world.memo.note(("module", top))
    files = world.project.files
    source = next((each for each in files if each.module.partition(".")[0] == top), files[0])
    if "." not in name and (builtin := world.builtin(name)):
        return values_of(builtin)
    return values_of(naming.imported_by(world, world.finder.project_file(source.path), name))


def _identity(value: v.Value) -> object:
    value = value.function if isinstance(value, v.Method) else v.holder_class(value)
    if isinstance(value, (v.Function, v.Class)):
        return value.file, value.number
    return value.name if isinstance(value, (v.Opaque, v.Module)) else value
