"""The project as the queries see it: the audit's own resolver, open in this process."""

import re
from collections.abc import Callable, Collection, Iterator
from functools import cache
from typing import TYPE_CHECKING, NamedTuple, TypeVar, TypeVarTuple

from provenance_audit.classify import Runs, Sites
from provenance_audit.deep import with_deep_stack
from provenance_audit.errors import AuditError
from provenance_audit.index import read_lines, read_source
from provenance_audit.pipeline import Tell
from provenance_audit.project import Project, Settings, distribution_name, read_pyproject
from provenance_audit.queries.lookup.entities import MODULE, SCOPE_KINDS, Entities, Entity
from provenance_audit.queries.lookup.places import Position
from provenance_audit.resolve import File
from provenance_audit.tracing import TraceOptions, open_session

if TYPE_CHECKING:
    from provenance_audit.tracing.session import Session

_Answer = TypeVar("_Answer")
_Arguments = TypeVarTuple("_Arguments")


class Inquiry(NamedTuple):
    """What every query reads."""

    project: Project
    settings: Settings
    tracing: TraceOptions
    warn: Tell


def ask(
    inquiry: Inquiry, query: Callable[["Codebase", *_Arguments], _Answer], *arguments: *_Arguments
) -> _Answer:
    code = Codebase(open_session(inquiry.project, inquiry.tracing), inquiry.tracing)
    answer = with_deep_stack(query, code, *arguments)
    for path in code.cut_short():
        inquiry.warn(f"{path}: a value takes too many steps to trace, so the answer may lack a part")
    return answer


class Codebase:
    def __init__(self, session: "Session", tracing: TraceOptions) -> None:
        self.world = session.world
        self.project, self.tracing = self.world.project, tracing
        self.entities = self.world.fact(Entities, self.world)
        self.cut_elsewhere: set[str] = set()  # the paths at which a worker's trace ran out of steps
        self.names = cache(session.names)
        self.runs = cache(lambda file: Runs(self.sites(file)))
        self._progress = tracing.progress
        self._sites: dict[File, Sites] = {}
        self._lines = cache(lambda file: read_lines(file.path))
        self._text = cache(lambda file: read_source(file.path).data)

    def sites(self, file: File) -> Sites:
        if file not in self._sites:
            self._sites[file] = Sites(self.world, file)
        return self._sites[file]

    def cut_short(self) -> list[str]:
        return sorted(self.cut_elsewhere | {file.shown for file, sites in self._sites.items() if sites.cuts})

    def files(self, holding: Collection[str] = ()) -> Iterator[File]:
        """Every audited file, or only those whose text holds one of some words."""
        words = [word.encode(errors="replace") for word in holding]
        for done, source in enumerate(self.project.files, 1):
            file = self.world.finder.project_file(source.path)
            if not words or any(word in self._text(file) for word in words):
                yield file
            if self._progress:
                self._progress("Searching", done, len(self.project.files))

    def spells(self, file: File, word: str) -> bool:
        return (
            re.search(rb"(?<!\w)%s(?!\w)" % re.escape(word.encode(errors="replace")), self._text(file))
            is not None
        )

    def member_name(self, folder: str) -> str:
        """The name in a workspace member's pyproject.toml, or ""."""
        return distribution_name(read_pyproject(self.project.root / folder))

    def file_at(self, position: Position) -> File:
        file = self.world.finder.project_file(position.path)
        if (position.cell, position.line) not in self._lines(file):
            raise AuditError(f"{position}: the file has no such line")
        return file

    def line(self, file: File | None, cell: int | None, line: int | None) -> str:
        return self._lines(file).get((cell, line or 0), "") if file else ""

    def source(self, entity: Entity) -> str | None:
        """From its `def` or `class` on, without the indent that it stands at."""
        file = entity.file
        if file is None or entity.kind not in SCOPE_KINDS:
            return self.line(file, entity.cell, entity.line).strip() or None
        if entity.kind == MODULE:
            return "\n".join(self._lines(file).values()).rstrip()
        span = file.positions.span(file.scopes[entity.scope].start, file.scopes[entity.scope].end)
        lines = [self.line(file, span.cell, line) for line in range(span.line, span.end_line + 1)]
        indent = lines[0][: span.column - 1]
        return "\n".join(line.removeprefix(indent) for line in lines).rstrip()
