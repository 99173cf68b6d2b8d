"""Finds the places of the project that tell a framework something. Each notes what it read."""

from collections.abc import Callable
from typing import NamedTuple

from provenance_audit.frameworks.kit.catalogue import Catalogue
from provenance_audit.index import EVERY_EDIT, FUNCTION_SCOPE, Ref
from provenance_audit.index import nodes as n
from provenance_audit.resolve import (
    Arguments,
    File,
    Frame,
    HandedOver,
    Origin,
    Origins,
    Resolver,
    Through,
    distinct,
    hops,
    is_known,
    values_of,
)
from provenance_audit.resolve import values as v

MAX_FILES = 2000
MAX_HOPS = 12


class Place(NamedTuple):
    """A call, or a decorator, of a name in the tables."""

    file: File
    ref: Ref
    offset: int
    name: str

    def arguments(self, world: Resolver) -> Arguments:
        frame = Frame(world, self.file)
        return (
            Arguments.of(frame, self.ref) if type(frame.nodes[self.ref]) is n.Call else Arguments(world, ())
        )


def names_at(world: Resolver, catalogue: Catalogue, file: File, ref: Ref) -> list[str]:
    """The tables' names for a decorator or a callee."""

    def read() -> list[str]:
        found = []
        for origin in Frame(world, file).evaluate(ref):
            value = origin.value
            values = world.stand_ins(value) if isinstance(value, v.Decorated) else (value,)
            # As it is imported too, since a documented function may be a partial or another's result.
            found += [origin.dotted, *[name for each in values for name in catalogue.names_of(world, each)]]
        return list(dict.fromkeys(filter(None, found)))

    return world.memo.cheaply(read)


def calls(world: Resolver, catalogue: Catalogue, name: str) -> tuple[Place, ...]:
    last, found = name.rpartition(".")[2], []
    for file in world.files_with("called", last)[:MAX_FILES]:
        world.note_uses(file, last)
        for ref in file.index.called.get(last, ()):
            if name in names_at(world, catalogue, file, file.call(ref).callee):
                found.append(Place(file, ref, file.call(ref).start, name))
    return tuple(found)


def subclasses_of(world: Resolver, catalogue: Catalogue, name: str) -> tuple[v.Class, ...]:
    """The project's classes, outside its tests, that derive from a described one."""
    described, found = catalogue.tables.classes[name], []
    pending = [name.rpartition(".")[2]]
    for base in pending:
        for file in [each for each in world.files_with("bases", base) if not each.is_test][:MAX_FILES]:
            world.note_uses(file, base)
            for cls in [class_at(world, file, number) for number in file.index.derived.get(base, ())]:
                if cls not in found and described in catalogue.lineage(world, cls):
                    found.append(cls)
                    pending += [cls.scope.name] * (cls.scope.name not in pending)
    return tuple(found)


def calls_of_subclasses(world: Resolver, catalogue: Catalogue, name: str) -> tuple[Place, ...]:
    found = []
    for cls in world.ask(subclasses_of, catalogue, name):
        for file in world.files_with("called", cls.scope.name)[:MAX_FILES]:
            world.note_uses(file, cls.scope.name)
            for ref in file.index.called.get(cls.scope.name, ()):
                if cls in world.ask(cheap_values, file, file.call(ref).callee):
                    found.append(Place(file, ref, file.call(ref).start, name))
    return tuple(found)


def class_at(world: Resolver, file: File, number: int) -> v.Class:
    note_definition(world, file, number)
    made: v.Class = world.make(v.Class, file, number)
    return made


def classes_spelled(world: Resolver, file: File, ref: Ref) -> v.Values:
    """The class that an expression starts with or passes first, as in `Books.as_manager()`."""
    node = file.nodes[ref]
    if type(node) is n.Call:
        parts = (node.callee, *node.arguments[:1])
        return tuple([each for part in parts for each in classes_spelled(world, file, part)])
    inner = classes_spelled(world, file, node.value) if type(node) is n.Attribute else ()
    return inner or tuple([each for each in world.ask(cheap_values, file, ref) if isinstance(each, v.Class)])


def made_by(world: Resolver, catalogue: Catalogue, file: File, ref: Ref, name: str) -> list[Place]:
    """The calls of a name whose result an expression holds."""
    found = []
    for origin in world.memo.cheaply(lambda: Frame(world, file).evaluate(ref)):
        for hop in hops(origin.trail, MAX_HOPS):
            if type(hop) is Through and type(call := hop.file.nodes[hop.node]) is n.Call:
                if name in names_at(world, catalogue, hop.file, call.callee):
                    found.append(Place(hop.file, hop.node, call.start, name))
    return found


def written_texts(world: Resolver, origins: Origins) -> list[str]:
    """The strings in lists and tuples, of which a trace would keep only a few."""
    found: list[str] = []
    for origin in origins:
        places = [(hop.file, hop.node) for hop in hops(origin.trail, MAX_HOPS) if type(hop) is Through]
        for file, ref in places:
            pending, seen = [ref], {ref}
            while pending:
                node = file.nodes[each := pending.pop()]
                found += [node.value] if type(node) is n.Literal and isinstance(node.value, str) else []
                sources = [*n.operands(node), *[fill.value for fill in file.index.fills.get(each, ())]]
                pending += [source for source in sources if source not in seen]
                seen.update(sources)
    return found


def items_stored(world: Resolver, key: str, is_meant: Callable[[v.Value], bool]) -> Origins:
    """What the project, outside its tests, stores under a key."""
    found = []
    for file in [each for each in world.files_with("items", key) if not each.is_test][:MAX_FILES]:
        world.note(file, EVERY_EDIT)
        for store in file.index.item_stores.get(key, ()):
            if any([is_meant(each) for each in world.ask(cheap_values, file, store.target)]):
                found += [
                    Origin(each.value, 0, "", HandedOver(file, store.offset, key, note, each.trail))
                    for each in Frame(world, file).evaluate(store.value)
                    if is_known(each.value) and (note := f"it is stored under `{key}`")
                ]
    return distinct(found)


def cheap_values(world: Resolver, file: File, ref: Ref) -> v.Values:
    return world.memo.cheaply(lambda: values_of(Frame(world, file).evaluate(ref)))


def classes_named(world: Resolver, name: str) -> tuple[v.Class, ...]:
    found = []
    for file in world.files_with("mentioned", name):
        world.note(file)
        world.note(file, name)
        if type(file.nodes[file.scopes[0].names.get(name, n.ABSENT)]) is not n.Import:
            values = values_of(world.global_name(file, name))
            found += [each for each in values if isinstance(each, v.Class) and each.file is file]
    return tuple(found)


def note_definition(world: Resolver, file: File, number: int) -> None:
    """The query reads the heading of a function, or the body of a class."""
    scope = file.scopes[number]
    while scope.parent:
        scope = file.scopes[scope.parent]
        if scope.kind == FUNCTION_SCOPE:
            world.note_body(file, number)
    world.note(file)
    world.note(file, scope.name)
