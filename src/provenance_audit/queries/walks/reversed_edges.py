"""An edge followed from everywhere in the project, so that it and its reverse cannot disagree.

Each file's edges are cached as the audit's answers are, so an edit costs only the files that it reaches.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from provenance_audit.index import EVERY_EDIT
from provenance_audit.queries.lookup.codebase import Codebase
from provenance_audit.queries.lookup.entities import Entity, Place, by_handle
from provenance_audit.resolve import File
from provenance_audit.tracing import Survey, TraceOptions, survey_project

if TYPE_CHECKING:
    from provenance_audit.tracing.session import Session

# Gives the function that follows the edge. Workers find it by its name, so it cannot be a lambda.
Forwards = Callable[[Codebase], Callable[[Entity], list[Entity]]]


class _FileEdges(NamedTuple):
    sources: list[tuple[int, str, str, Place]]  # as `Entities.at` takes them
    targets: dict[str, list[int]]  # by handle, those of `sources` that lead to it
    cut_short: list[str]


class ReversedEdges:
    def __init__(self, code: Codebase, forwards: Forwards) -> None:
        self._code = code
        # A handle has a prefix where two files share a module name, which no query notes.
        name = f"{forwards.__name__} {sorted(code.entities.prefixes.items())}"
        survey = Survey(name, partial(_edges_of, forwards))
        self._files = survey_project(code.project, survey, _FileEdges, code.tracing)
        code.cut_elsewhere.update(path for edges in self._files.values() for path in edges.cut_short)

    def targets(self) -> Iterable[str]:
        return dict.fromkeys(handle for edges in self._files.values() for handle in edges.targets)

    def sources(self, handle: str) -> list[Entity]:
        return by_handle(self._sources(handle))

    def _sources(self, handle: str) -> Iterator[Entity]:
        for path, edges in self._files.items():
            for at in edges.targets.get(handle, ()):
                file = self._code.world.finder.project_file(path)
                yield self._code.entities.at(file, *edges.sources[at])


def _edges_of(forwards: Forwards, session: "Session", file: File) -> _FileEdges:
    # A codebase of its own, since what another file's has worked out would not be noted as read.
    code = Codebase(session, TraceOptions())
    code.world.note(file, EVERY_EDIT)
    follow = forwards(code)
    found = _FileEdges([], defaultdict(list), [])
    for source in dict.fromkeys(code.entities.of_scope(file, at) for at in range(len(file.scopes))):
        if targets := follow(source):
            for target in targets:
                found.targets[target.handle].append(len(found.sources))
            name = file.scopes[source.scope].qualified
            found.sources.append((source.scope, source.kind, name, (source.cell, source.line, source.column)))
    return found._replace(cut_short=code.cut_short())
