"""What `explain` prints for people."""

from collections import defaultdict
from collections.abc import Iterator

from provenance_audit.facts import GUESS, LOCAL, PYTHON, UNKNOWN, Call, Symbol
from provenance_audit.locations import Span, Step
from provenance_audit.phrases import counted, one_line, with_version
from provenance_audit.queries.explain import Explanation
from provenance_audit.queries.showing.text import excerpt, printable
from provenance_audit.reports import REASONS, place
from provenance_audit.resolve import values as v
from provenance_audit.result import AuditResult, Library

_REMEDIES = {
    v.NO_CALLER.why: "annotate the parameter",
    v.TOO_FAR.why: "annotate one of the parameters that it passes through",
    v.UNBOUND.why: "import or define the name",
    v.NO_MEMBER.why: "declare the attribute in its class, with an annotation",
    v.ANY.why: "assign the value to a variable with an annotation, or `cast` it",
}
_USUAL_REMEDY = "annotate the variable, parameter or return value that holds it"
_ASSUMED_REMEDY = "annotate the value, or audit with the library or its stubs installed"


def of_position(explanation: Explanation) -> str:
    subject, result = explanation
    blocks = [_call(call, result) for call in result.calls]
    return _paragraphs(blocks) or printable([f"There is no call at {subject}."])


def of_symbol(explanation: Explanation) -> str:
    result = explanation.result
    return _paragraphs([*(_symbol(symbol, result) for symbol in result.symbols), _calls_by_symbol(result)])


def of_library(explanation: Explanation) -> str:
    result = explanation.result
    calling = {call.span.path for call in result.calls}
    importing = sorted({path for library in result.libraries for path in library.files} - calling)
    return _paragraphs(
        [
            *map(_library, result.libraries),
            _calls_by_symbol(result),
            iter(["Imported but not called in:", *(f"  {path}" for path in importing)] if importing else []),
            _findings(result),
        ]
    )


def of_rule(explanation: Explanation) -> str:
    result = explanation.result
    rule = result.rules[0]
    lines = [f"{rule.id} ({rule.level}, {rule.defined_at or 'built in'})", f"  {rule.summary}"]
    if rule.description != rule.summary:
        lines.append(f"  why:  {one_line(rule.description)}")
    lines += [f"  fix:  {rule.help}", f"  hide: # provenance: ignore[{rule.id}]"]
    return _paragraphs([iter(lines), _findings(result) if result.findings else iter(["No findings."])])


def _call(call: Call, result: AuditResult) -> Iterator[str]:
    yield f"{place(call.span)}:{call.span.column}: {one_line(excerpt(call.expression))}(...)"
    yield from _source(call.span, result, "  ")
    provider = result.providers.get(call.library_file or "")
    installed = f", from {with_version(*provider)}" if provider else ""
    is_guess = call.reason == GUESS
    facts = {
        "owner": call.top_library + installed + (" (a guess)" if is_guess else ""),
        "symbol": call.symbol,
        "defined in": call.defined_in if call.defined_in != call.top_library else "",
        "reason": f"{call.reason}: {REASONS[call.reason]}",
        "confidence": str(call.confidence),
        "candidates": ", ".join(call.alternatives),
        "decorated by": ", ".join(call.decorated_by),
    }
    yield from (f"  {f'{name}:':<14}{value}" for name, value in facts.items() if value)
    yield from _evidence(call.chain, result)
    if not call.complete:
        last = next((step for step in reversed(call.chain) if step.in_project), call.span)
        where = f" at {place(last)}" if is_guess or call.top_library == UNKNOWN else ""
        # A guess gives its grounds last, after why the trace stopped.
        stops = call.diagnostics[:-1] if is_guess else call.diagnostics
        yield from (f"  the trace stopped{where}: {why}" for why in stops)
        if is_guess:
            yield f"  the owner is {call.diagnostics[-1]}"
        usual = _USUAL_REMEDY if where or call.top_library in (LOCAL, PYTHON) else _ASSUMED_REMEDY
        yield f"  to settle it: {next(filter(None, map(_REMEDIES.get, call.diagnostics)), usual)}"


def _symbol(symbol: Symbol, result: AuditResult) -> Iterator[str]:
    yield f"{place(symbol.span)}: {symbol.kind} {symbol.name} in {symbol.scope}"
    yield f"  {symbol.top_library}, by {symbol.reason}, with confidence {symbol.confidence}"
    yield from _evidence(symbol.chain, result)


def _evidence(chain: tuple[Step, ...], result: AuditResult) -> Iterator[str]:
    if chain:
        yield "  evidence:"
    for step in chain:
        yield f"    {place(step)}: {step.note}"
        yield from _source(step, result, "      ")


def _source(where: Span | Step, result: AuditResult, indent: str) -> Iterator[str]:
    if line := _line(where, result):
        yield f"{indent}| {line}"


def _line(where: Span | Step, result: AuditResult) -> str:
    return excerpt(result.source_lines.get((where.path, where.cell, where.line), ""))


def _library(library: Library) -> Iterator[str]:
    installed = with_version(library.distribution, library.version) if library.distribution else ""
    yield f"{library.name}: {', '.join(filter(None, (installed, library.status, library.license)))}"
    if library.groups:
        yield f"  declared in: {', '.join(library.groups)}"
    if library.required_by:
        yield f"  required by: {', '.join(library.required_by)}"
    symbols, files = counted(len(library.symbols), "symbol"), counted(len(library.files), "file")
    yield f"  used by {files}, with {counted(library.calls, 'call')} of {symbols}"


def _calls_by_symbol(result: AuditResult) -> Iterator[str]:
    groups = defaultdict(list)
    for call in result.calls:
        groups[call.symbol or call.top_library].append(call)
    for symbol, calls in sorted(groups.items(), key=lambda group: (-len(group[1]), group[0])):
        yield f"{symbol}: {counted(len(calls), 'call')}"
        for call in calls:
            kind = "a guess, " if call.reason == GUESS else ""
            doubt = f"  ({kind}confidence {call.confidence})" if call.confidence < 0.85 else ""
            yield f"  {place(call.span)}:{call.span.column}: {_line(call.span, result)}{doubt}"


def _findings(result: AuditResult) -> Iterator[str]:
    if result.findings:
        yield f"{counted(len(result.findings), 'finding')}:"
    for found in result.findings:
        yield f"  {place(found.span)}:{found.span.column}: {found.level}[{found.rule}]: {found.message}"


def _paragraphs(blocks: list[Iterator[str]]) -> str:
    return "\n".join(filter(None, map(printable, blocks)))
