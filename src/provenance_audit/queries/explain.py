"""explain: the audit's own result, narrowed to one line, library, symbol or rule."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, NoReturn

from provenance_audit.classify import trace_file
from provenance_audit.dependencies import join
from provenance_audit.errors import AuditError
from provenance_audit.facts import Call, Request, Symbol
from provenance_audit.index import read_lines
from provenance_audit.locations import Span
from provenance_audit.pipeline import run_audit
from provenance_audit.policy import (
    Audit,
    Judgement,
    Needs,
    Place,
    Selection,
    assemble,
    built_in,
    place_of,
    read_gate,
)
from provenance_audit.project import Project, Settings
from provenance_audit.queries.lookup.codebase import Codebase, Inquiry, ask
from provenance_audit.queries.lookup.places import Position, read_position
from provenance_audit.resolve import typeshed_folder
from provenance_audit.result import AuditResult
from provenance_audit.similar_names import did_you_mean, nearest, normalise, suggest


class Explanation(NamedTuple):
    subject: str
    result: AuditResult


def explain_position(inquiry: Inquiry, text: str) -> Explanation:
    return ask(inquiry, _explain_position, inquiry.settings, text)


def _explain_position(code: Codebase, settings: Settings, text: str) -> Explanation:
    """Traces only that file, so it is quick in a large project."""
    project, position = code.project, read_position(text, code.project)
    facts = {position.path: trace_file(code.world, code.file_at(position), Request(all_calls=True))}
    files = {file.path: file for file in project.files}
    audit = Audit(project, settings, files, facts, join(project, settings.dev_groups, facts))
    nothing_checked, everything = Judgement([], [], {}, {}), Selection(project.root, ())
    result = assemble(audit, nothing_checked, read_gate((), ()), everything, Needs(calls=True), (), ())
    return Explanation(str(position), _narrowed(result, project, _calls_at(result.calls, position)))


def explain_library(inquiry: Inquiry, name: str) -> Explanation:
    project, settings = inquiry.project, inquiry.settings
    result = run_audit(project, settings, Needs(calls=True), inquiry.tracing, inquiry.warn)
    # `unknown`, `python` and `local` own calls too, and have no distribution.
    known = dict.fromkeys((call.top_library for call in result.calls), "")
    known |= {library.name: library.distribution or "" for library in result.libraries}
    names = {key for key, other in known.items() if name and normalise(name) in (normalise(key), other)}
    if not names:
        _refuse(f"the project neither uses nor declares a library `{name}`", name, known)
    calls = [call for call in result.calls if names & {call.top_library, *call.alternatives}]
    narrowed = replace(
        _narrowed(result, project, calls),
        libraries=tuple(library for library in result.libraries if library.name in names),
        findings=tuple(finding for finding in result.findings if finding.library in names),
    )
    return Explanation(name, narrowed)


def explain_symbol(inquiry: Inquiry, name: str) -> Explanation:
    """The project's names that end in `name`, and the calls of what is called so or lies below it."""
    project, settings = inquiry.project, inquiry.settings
    result = run_audit(project, settings, Needs(calls=True, symbols=True), inquiry.tracing, inquiry.warn)
    symbols = [symbol for symbol in result.symbols if f".{symbol.scope}.{symbol.name}".endswith(f".{name}")]
    calls = [
        call
        for call in result.calls
        if call.expression == name
        or f".{call.symbol}".endswith(f".{name}")
        or f"{call.symbol}.".startswith(f"{name}.")
    ]
    if not (symbols or calls):
        known = {*(symbol.name for symbol in result.symbols), *(call.symbol or "" for call in result.calls)}
        _refuse(f"no name or callee in the project is `{name}`", name, sorted(known))
    return Explanation(name, _narrowed(result, project, calls, symbols))


def explain_rule(inquiry: Inquiry, name: str) -> Explanation:
    project, settings = inquiry.project, inquiry.settings
    ids = [*(rule.name for rule in settings.rules), *built_in()]
    if name not in ids:
        raise AuditError(f"there is no rule or check `{name}`; {suggest(name, ids)}")
    # To fail on a check turns it on, so one that is off shows what it would find.
    result = run_audit(project, settings, Needs(), inquiry.tracing, inquiry.warn, fail_on=[name])
    rule = next((rule for rule in result.rules if rule.id == name), None) or built_in()[name]
    narrowed = replace(
        _narrowed(result, project, ()),
        rules=(rule,),
        findings=tuple(finding for finding in result.findings if finding.rule == name),
    )
    return Explanation(name, narrowed)


def _refuse(message: str, name: str, known: Iterable[str]) -> NoReturn:
    raise AuditError(message + did_you_mean(nearest(name, known)))


def _calls_at(calls: Iterable[Call], position: Position) -> list[Call]:
    """Those that start or end on the line, else those around it. With a column, the innermost there."""
    _, cell, line, column = position
    around = [
        call for call in calls if call.span.cell == cell and call.span.line <= line <= call.span.end_line
    ]
    if column is None:
        return [call for call in around if line in (call.span.line, call.span.end_line)] or around
    holding = [call for call in around if call.span[1:3] <= (line, column) < call.span[3:5]]
    return sorted(holding, key=lambda call: call.span[3:5])[:1]


def _narrowed(
    result: AuditResult, project: Project, calls: Iterable[Call], symbols: Iterable[Symbol] = ()
) -> AuditResult:
    records: list[Call | Symbol] = [*calls, *symbols]
    libraries = {record.top_library for record in records}
    spans: list[Span] = [record.span for record in records]
    places = {*map(place_of, spans), *(place_of(step) for record in records for step in record.chain)}
    return replace(
        result,
        calls=tuple(record for record in records if isinstance(record, Call)),
        symbols=tuple(record for record in records if isinstance(record, Symbol)),
        libraries=tuple(library for library in result.libraries if library.name in libraries),
        findings=(),
        diagnostics=(),
        source_lines=result.source_lines | _source_lines(project, places),
    )


def _source_lines(project: Project, places: set[Place]) -> dict[Place, str]:
    """Of libraries too, which no report of the audit shows."""
    folders = {"<site-packages>": project.environment.search_path, "<typeshed>": (Path(typeshed_folder()),)}
    files = {}
    for path in {place[0] for place in places}:
        label, _, rest = path.partition("/")
        candidates = (
            [folder / rest for folder in folders[label]] if label in folders else [project.root / path]
        )
        files[path] = next(filter(None, map(read_lines, filter(Path.is_file, candidates))), {})
    return {place: files[place[0]].get(place[1:], "") for place in places}
