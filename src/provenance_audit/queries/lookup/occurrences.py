"""Finds every name in the project that leads to one definition."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from provenance_audit.classify import CONSTRUCTORS, How, functions_run_by
from provenance_audit.index import model as m
from provenance_audit.index import nodes as n
from provenance_audit.queries.lookup.codebase import Codebase
from provenance_audit.queries.lookup.definer import definitions_of
from provenance_audit.queries.lookup.entities import Entity
from provenance_audit.resolve import File
from provenance_audit.resolve import values as v

_KINDS = {m.IMPORTED: "import", m.CALLEE: "call", m.ANNOTATION: "annotation", m.STORE: "assignment"}


class Occurrence(NamedTuple):
    file: File
    offset: int
    scope: int
    kind: str


def occurrences(code: Codebase, entity: Entity, spellings: Iterable[str] = ()) -> list[Occurrence]:
    """In source order. Only the names that are spelled like it, or like an alias of it, are traced."""
    words = {entity.handle.rpartition(".")[2].rpartition("::")[2], *spellings}
    searched: set[str] = set()
    found: list[Occurrence] = []
    while fresh := words - searched:
        searched |= fresh
        for file in code.files(holding=fresh):
            hits = list(_in_file(code, file, fresh, entity.handle))
            words.update(_aliases(file, {mention.node for mention in hits}))
            found += (
                Occurrence(file, mention.start, mention.scope, _KINDS.get(mention.role, "reference"))
                for mention in hits
                if mention.role != m.DEFINITION
            )
    return sorted(found, key=lambda each: (each.file.shown, each.offset))


def uses(code: Codebase, entity: Entity, spellings: Iterable[str] = ()) -> list[Occurrence]:
    """Its occurrences, and the places that run it without naming it."""
    found = occurrences(code, entity, spellings)
    function = code.entities.definition(entity)
    if isinstance(function, v.Function) and entity.in_project:
        name = function.scope.name
        is_inner = function.file.scopes[function.scope.parent].kind == m.FUNCTION_SCOPE
        # A call of a class names the class, and so is among its references, not its constructor's.
        if is_inner or (name.startswith("__") and name.endswith("__") and name not in CONSTRUCTORS):
            found += dict.fromkeys(_unnamed_calls(code, function, found))
    return sorted(found, key=lambda each: (each.file.shown, each.offset))


def _unnamed_calls(code: Codebase, function: v.Function, named: list[Occurrence]) -> Iterator[Occurrence]:
    """Of a special method or a decorator's wrapper."""
    is_wrapper = not function.scope.name.startswith("__")
    ways = {How.WRAPPER} if is_wrapper else {How.WRITTEN, How.IMPLIED, How.CALLBACK}
    for file in code.files():
        offsets = [each.offset for each in named if each.file is file]
        for run in code.runs(file).everywhere():
            place = run.place
            if run.how in ways and not any(place.start <= at < place.name_end for at in offsets):
                entered = functions_run_by(code.world, run.origin.value)
                if (function.file, function.number) in [(each.file, each.number) for each in entered]:
                    yield Occurrence(file, place.start, place.scope, "call")


def _in_file(code: Codebase, file: File, words: set[str], handle: str) -> Iterator[m.Mention]:
    sites = code.sites(file)
    leads_there: dict[int, bool] = {}
    for mention in code.names(file):
        ref, start, end = mention.node, mention.start, mention.end
        if sites.text(start, end) in words:
            if ref not in leads_there:
                leads_there[ref] = any(
                    each.handle == handle for each in definitions_of(code, file, ref, start)
                )
            if leads_there[ref]:
                yield mention


def _aliases(file: File, refs: set[int]) -> Iterator[str]:
    """The other names that these nodes are imported as, or assigned to."""
    for ref, node in enumerate(file.nodes) if refs else ():
        if type(node) is n.Merge and not refs.isdisjoint(node.options):
            refs.add(ref)
        elif (type(node) is n.Binding and node.value in refs) or (type(node) is n.Import and ref in refs):
            refs.add(ref)
            yield node.name
    # In `import a.b as c`, the name `b` has a node of its own.
    modules = {node.module for ref in refs if type(node := file.nodes[ref]) is n.Import}
    for site in file.index.imports if modules else ():
        if file.import_(site.node).module in modules and not file.import_(site.node).member:
            yield file.import_(site.node).name
