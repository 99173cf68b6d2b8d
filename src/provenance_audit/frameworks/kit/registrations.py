"""Finds where a function is handed to a framework: by a decorator, or as an argument."""

from typing import NamedTuple

from provenance_audit.frameworks.kit.catalogue import Catalogue
from provenance_audit.frameworks.kit.searches import (
    MAX_FILES,
    MAX_HOPS,
    Place,
    cheap_values,
    names_at,
    note_definition,
)
from provenance_audit.index import Ref
from provenance_audit.index import nodes as n
from provenance_audit.resolve import (
    File,
    Frame,
    Resolver,
    Through,
    hops,
)
from provenance_audit.resolve import values as v

_MAX_WRAPPERS = 5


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
    for file in world.files_with("decorators", last)[:MAX_FILES]:
        world.note_uses(file, last)
        for number in file.index.decorated.get(last, ()):
            function = world.make(v.Function, file, number, None)
            if name in [each.name for each in world.ask(decorators_of, catalogue, function)]:
                found.append(function)
    return tuple(found)


def handed_to(world: Resolver, catalogue: Catalogue, function: v.Function) -> tuple[Place, ...]:
    """The calls in the tables that take the function, or a wrapper around it."""
    found, name = [], function.scope.name
    for file in world.files_with("handed", name)[:MAX_FILES]:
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


class Appending(NamedTuple):
    """`owner.field.append(function)`."""

    place: Place
    owner: v.Values
    field: str


def appendings(world: Resolver, function: v.Function, fields: frozenset[str]) -> list[Appending]:
    found, name = [], function.scope.name
    for file in world.files_with("handed", name)[:MAX_FILES]:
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
                    owner = world.ask(cheap_values, file, held.value)
                    found.append(Appending(Place(file, ref, call.start, "append"), owner, held.name))
    return found


def _takers(catalogue: Catalogue, file: File) -> frozenset[Ref]:
    return frozenset([ref for name in catalogue.taker_names for ref in file.index.called.get(name, ())])


def _leads_to(world: Resolver, file: File, ref: Ref, function: v.Function, wrappers: int) -> bool:
    for origin in world.memo.cheaply(lambda: Frame(world, file).evaluate(ref)):
        run = world.function_run_by(origin.value) if not isinstance(origin.value, v.Class) else None
        if run and (run.function.file, run.function.number) == (function.file, function.number):
            return True
        for hop in hops(origin.trail, MAX_HOPS) if wrappers else ():
            if type(hop) is Through and type(call := hop.file.nodes[hop.node]) is n.Call and call.arguments:
                if _leads_to(world, hop.file, call.arguments[0], function, wrappers - 1):
                    return True
                break
    return False
