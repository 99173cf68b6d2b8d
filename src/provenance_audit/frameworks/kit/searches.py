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

_MAX_FILES = 2000
_MAX_HOPS = 12
_MAX_WRAPPERS = 5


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
    for file in world.files_with("called", last)[:_MAX_FILES]:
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
        for file in [each for each in world.files_with("bases", base) if not each.is_test][:_MAX_FILES]:
            world.note_uses(file, base)
            for cls in [class_at(world, file, number) for number in file.index.derived.get(base, ())]:
                if cls not in found and described in catalogue.lineage(world, cls):
                    found.append(cls)
                    pending += [cls.scope.name] * (cls.scope.name not in pending)
    return tuple(found)


def calls_of_subclasses(world: Resolver, catalogue: Catalogue, name: str) -> tuple[Place, ...]:
    found = []
    for cls in world.ask(subclasses_of, catalogue, name):
        for file in world.files_with("called", cls.scope.name)[:_MAX_FILES]:
            world.note_uses(file, cls.scope.name)
            for ref in file.index.called.get(cls.scope.name, ()):
                if cls in world.ask(_cheap_values, file, file.call(ref).callee):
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
    return inner or tuple([each for each in world.ask(_cheap_values, file, ref) if isinstance(each, v.Class)])


def decorators_of(world: Resolver, catalogue: Catalogue, function: v.Function) -> tuple[Place, ...]:
    """The innermost first."""
    file, scope = function.file, function.scope
    note_definition(world, file, function.number)
    found = []
    for ref in reversed(scope.decorators):
        node = file.nodes[ref]
        names = names_at(world, catalogue, file, node.callee if type(node) is n.Call else ref)
        found += [Place(file, ref, scope.offset, name) for name in names]
    return tuple(found)


def decorated_with(world: Resolver, catalogue: Catalogue, name: str) -> tuple[v.Function, ...]:
    last, found = name.rpartition(".")[2], []
    for file in world.files_with("decorators", last)[:_MAX_FILES]:
        world.note_uses(file, last)
        for number in file.index.decorated.get(last, ()):
            function = world.make(v.Function, file, number, None)
            if name in [each.name for each in world.ask(decorators_of, catalogue, function)]:
                found.append(function)
    return tuple(found)


def handed_to(world: Resolver, catalogue: Catalogue, function: v.Function) -> tuple[Place, ...]:
    """The calls in the tables that take the function, or a wrapper around it."""
    found, name = [], function.scope.name
    for file in world.files_with("handed", name)[:_MAX_FILES]:
        world.note(file)
        for each in (name, *catalogue.taker_names):
            world.note_uses(file, each)
        takers = world.fact(_takers, catalogue, file)
        for ref in [each for each in file.index.handed.get(name, ()) if each in takers]:
            call = file.call(ref)
            for taker in names_at(world, catalogue, file, call.callee):
                if handover := catalogue.tables.handovers.get(taker):
                    written = [each for key, each in call.keywords if key in handover.keywords]
                    written += [each for at, each in enumerate(call.arguments) if at in handover.positions]
                    if any([_leads_to(world, file, each, function, _MAX_WRAPPERS) for each in written]):
                        found.append(Place(file, ref, call.start, taker))
    return tuple(found)


def made_by(world: Resolver, catalogue: Catalogue, file: File, ref: Ref, name: str) -> list[Place]:
    """The calls of a name whose result an expression holds."""
    found = []
    for origin in world.memo.cheaply(lambda: Frame(world, file).evaluate(ref)):
        for hop in hops(origin.trail, _MAX_HOPS):
            if type(hop) is Through and type(call := hop.file.nodes[hop.node]) is n.Call:
                if name in names_at(world, catalogue, hop.file, call.callee):
                    found.append(Place(hop.file, hop.node, call.start, name))
    return found


class Appending(NamedTuple):
    """`owner.field.append(function)`."""

    place: Place
    owner: v.Values
    field: str


def appendings(world: Resolver, function: v.Function, fields: frozenset[str]) -> list[Appending]:
    found, name = [], function.scope.name
    for file in world.files_with("handed", name)[:_MAX_FILES]:
        world.note_uses(file, name)
        world.note_uses(file, "append")
        for ref in file.index.handed.get(name, ()):
            call = file.call(ref)
            method = file.nodes[call.callee]
            held = (
                file.nodes[method.value] if type(method) is n.Attribute and method.name == "append" else None
            )
            if type(held) is n.Attribute and held.name in fields and call.arguments:
                if _leads_to(world, file, call.arguments[0], function, _MAX_WRAPPERS):
                    owner = world.ask(_cheap_values, file, held.value)
                    found.append(Appending(Place(file, ref, call.start, "append"), owner, held.name))
    return found


def written_texts(world: Resolver, origins: Origins) -> list[str]:
    """The strings in lists and tuples, of which a trace would keep only a few."""
    found: list[str] = []
    for origin in origins:
        places = [(hop.file, hop.node) for hop in hops(origin.trail, _MAX_HOPS) if type(hop) is Through]
        for file, ref in places:
            pending, seen = [ref], {ref}
            while pending:
                node = file.nodes[each := pending.pop()]
                found += [node.value] if type(node) is n.Literal and isinstance(node.value, str) else []
                sources = [*n.operands(node), *[fill.value for fill in file.index.fills.get(each, ())]]
                pending += [source for source in sources if source not in seen]
                seen.update(sources)
    return found


def _takers(catalogue: Catalogue, file: File) -> frozenset[Ref]:
    return frozenset([ref for name in catalogue.taker_names for ref in file.index.called.get(name, ())])


def _leads_to(world: Resolver, file: File, ref: Ref, function: v.Function, wrappers: int) -> bool:
    for origin in world.memo.cheaply(lambda: Frame(world, file).evaluate(ref)):
        run = world.function_run_by(origin.value) if not isinstance(origin.value, v.Class) else None
        if run and (run.function.file, run.function.number) == (function.file, function.number):
            return True
        for hop in hops(origin.trail, _MAX_HOPS) if wrappers else ():
            if type(hop) is Through and type(call := hop.file.nodes[hop.node]) is n.Call and call.arguments:
                if _leads_to(world, hop.file, call.arguments[0], function, wrappers - 1):
                    return True
                break
    return False


def items_stored(world: Resolver, key: str, is_meant: Callable[[v.Value], bool]) -> Origins:
    """What the project, outside its tests, stores under a key."""
    found = []
    for file in [each for each in world.files_with("items", key) if not each.is_test][:_MAX_FILES]:
        world.note(file, EVERY_EDIT)
        for store in file.index.item_stores.get(key, ()):
            if any([is_meant(each) for each in world.ask(_cheap_values, file, store.target)]):
                found += [
                    Origin(each.value, 0, "", HandedOver(file, store.offset, key, note, each.trail))
                    for each in Frame(world, file).evaluate(store.value)
                    if is_known(each.value) and (note := f"it is stored under `{key}`")
                ]
    return distinct(found)


def _cheap_values(world: Resolver, file: File, ref: Ref) -> v.Values:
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
