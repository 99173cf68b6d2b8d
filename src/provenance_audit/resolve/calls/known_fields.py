"""What a field holds on an object that no trace reaches, where all the project's fields of that name agree.

In `job.redis_client.hget()`, `job` may be anything, but the project has one kind of `redis_client`.
"""

from provenance_audit.index import CLASS_SCOPE
from provenance_audit.index import nodes as n
from provenance_audit.resolve.attributes import members, stores
from provenance_audit.resolve.core import values as v
from provenance_audit.resolve.core.files import INSTALLED
from provenance_audit.resolve.core.frame import Frame
from provenance_audit.resolve.core.origins import (
    Origins,
    is_known,
    library_of,
    plain,
)
from provenance_audit.resolve.core.world import World
from provenance_audit.resolve.types import classes

_MAX_FILES = 4
_CONTAINERS = ("str", "list", "dict", "set")


def by_its_name(frame: Frame, use: n.Attribute) -> Origins:
    """The library's objects that `use` is a member of, if it is read from such a field."""
    world, field = frame.world, frame.nodes[n.unwrapped(frame.nodes, use.value)]
    field = frame.nodes[field.value] if type(field) is n.Binding else field
    if type(field) is not n.Attribute or not _is_untraced(frame.evaluate(field.value)):
        return ()
    # Some library's object may have a field of one word too, so the member must then say more.
    is_distinct = "_" in field.name.strip("_")
    if not is_distinct and any([classes.has(world, world.instance(each), use.name) for each in _CONTAINERS]):
        return ()
    held: Origins = world.ask(_held, field.name)
    return tuple(
        [
            each
            for each in held
            if classes.has(world, each.value, use.name) or (is_distinct and isinstance(each.value, v.Opaque))
        ]
    )


def _is_untraced(origins: Origins) -> bool:
    return bool(origins) and all([type(each.value) is v.Unknown for each in origins])


def _held(world: World, name: str) -> Origins:
    found = [o for o in world.memo.briefly(lambda: _in_all_fields(world, name)) if is_known(o.value)]
    libraries = {library_of(each.value) for each in found}
    return tuple(found) if len(libraries) == 1 and all([_is_of_a_library(o.value) for o in found]) else ()


def _is_of_a_library(value: v.Value) -> bool:
    if isinstance(value, v.Opaque):
        return value.kind == v.Opaque.INSTANCE
    return isinstance(value, v.Instance) and value.cls.file.place == INSTALLED


def _in_all_fields(world: World, name: str) -> Origins:
    files = [file for file in world.files_with("methods", name) if not file.is_test]
    if len(files) > _MAX_FILES:
        return ()
    found = list(stores.stored_on(world, lambda target: True, name, with_tests=False))
    for file in files:
        world.note_word(file, name)
        for number, scope in enumerate(file.scopes):
            if scope.kind == CLASS_SCOPE and (name in scope.names or name in scope.fields):
                found += members.attribute(world, plain([world.make(v.Class, file, number).plain]), name)
    return tuple(found)
