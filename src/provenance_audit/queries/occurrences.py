"""Finds every name in the project that leads to one definition."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from provenance_audit.index import model as m
from provenance_audit.index import nodes as n
from provenance_audit.queries.codebase import Codebase
from provenance_audit.queries.definer import definitions_of
from provenance_audit.queries.entities import Entity
from provenance_audit.resolve.files import File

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
            words.update(_aliases(file, {mention[0] for mention in hits}))
            found += (
                Occurrence(file, start, scope, _KINDS.get(role, "reference"))
                for _, start, _, scope, role in hits
                if role != m.DEFINITION
            )
    return sorted(found, key=lambda each: (each.file.shown, each.offset))


def _in_file(code: Codebase, file: File, words: set[str], handle: str) -> Iterator[m.Mention]:
    sites = code.sites(file)
    leads_there: dict[int, bool] = {}
    for mention in code.names(file):
        ref, start, end, _, _ = mention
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
        if node[0] == n.MERGE and not refs.isdisjoint(node[1]):
            refs.add(ref)
        elif (node[0] == n.BINDING and node[2] in refs) or (node[0] == n.IMPORT and ref in refs):
            refs.add(ref)
            yield node[1]
    # In `import a.b as c`, the name `b` has a node of its own.
    modules = {file.nodes[ref][3] for ref in refs if file.nodes[ref][0] == n.IMPORT}
    for ref, *_ in file.index.imports if modules else ():
        if file.nodes[ref][3] in modules and not file.nodes[ref][4]:
            yield file.nodes[ref][1]
