"""The phrases and orderings that several reports share."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from provenance_audit.locations import Span, Step
from provenance_audit.phrases import counted, one_line
from provenance_audit.result import LEVELS, AuditResult, Diagnostic, Finding, Library, RuleInfo

# Every `reason` that a call can have.
REASONS = {
    "UNRESOLVED": "no origin was found",
    "FLOW_MERGE": "it has several origins",
    "LOCAL_DEFINITION": "the project defines it",
    "BUILTIN": "it is built into Python",
    "PARAMETER_PROPAGATION": "the value came in through a parameter or an annotation",
    "RETURN_PROPAGATION": "the value came out of a call",
    "TRANSITIVE_IMPORT": "it is re-exported by the project, or inherited",
    "DIRECT_IMPORT": "this file imports it",
    "GUESS": "no origin was found, so the owner is guessed from the names used on the value",
}

_VERDICTS = {"error": "Failed", "warning": "Not enforced", "good": "Passed"}
_NOTES_OF_A_KIND = 3
_MAX_STEPS = 24
_TOP_SYMBOLS = 3


class UsedSymbol(NamedTuple):
    name: str
    short_name: str  # its last two parts, without the library's own name
    calls: int


def place(where: Span | Step) -> str:
    """`shop/cart.py:2`, or `study.ipynb:cell 3:2`."""
    cell = "" if where.cell is None else f":cell {where.cell}"
    return f"{where.path}{cell}:{where.line}" if where.line else where.path


def verdict(result: AuditResult) -> str:
    return _VERDICTS[tone(result)]


def tone(result: AuditResult) -> str:
    """Errors that `--fail-on` lets through are no failure, and no pass either."""
    if result.failed:
        return "error"
    return "warning" if any(finding.level == "error" for finding in result.findings) else "good"


def tally(result: AuditResult) -> str:
    """`2 errors, 1 note`."""
    levels = Counter(finding.level for finding in result.findings)
    return ", ".join(counted(levels[level], level) for level in LEVELS if levels[level]) or "no findings"


def hidden(result: AuditResult) -> str:
    """`1 ignored, 3 in the baseline`, or "" when every finding is shown."""
    summary = result.summary
    counts = {
        "ignored": summary.ignored,
        "in the baseline": summary.baselined,
        "already in the base ref": summary.preexisting,
    }
    return ", ".join(f"{number:,} {why}" for why, number in counts.items() if number)


def outcome(result: AuditResult) -> str:
    """`2 errors (not shown: 1 ignored)`."""
    return f"{tally(result)} (not shown: {hidden(result)})" if hidden(result) else tally(result)


def conclusion(result: AuditResult) -> str:
    return f"{verdict(result)}: {outcome(result)}."


def circumstances(result: AuditResult, *, verbose: bool = True) -> list[str]:
    """What a verdict rests on: the environment, what was skipped, and how much was traced."""
    notes = [f"Note: {note}" for note in _notes(result, None if verbose else _NOTES_OF_A_KIND)]
    open_calls = undecided(result)
    if len(open_calls) > _NOTES_OF_A_KIND and not verbose:
        counts = (f"{tally.name} ({tally.undecided:,})" for tally in result.tallies if tally.undecided)
        open_calls = [f"Calls undecided, by rule: {', '.join(counts)}."]
    return [f"Environment: {environment(result)}", *notes, f"Traced {_coverage(result)}.", *open_calls]


def undecided(result: AuditResult) -> list[str]:
    """A line for each rule that has calls which it could not decide."""
    return [
        f"Rule {tally.name}: {counted(tally.violations, 'violation')}, "
        f"{counted(tally.undecided, 'undecided call')}."
        for tally in result.tallies
        if tally.undecided
    ]


def _notes(result: AuditResult, limit: int | None) -> Iterator[str]:
    by_kind = defaultdict(list)
    for diagnostic in result.diagnostics:
        by_kind[diagnostic.kind].append(diagnostic_text(diagnostic))
    for notes in by_kind.values():
        if limit is None or len(notes) <= limit + 1:
            yield from notes
        else:
            yield from (*notes[:limit], f"{len(notes) - limit:,} more like that; --verbose lists them")


def _coverage(result: AuditResult) -> str:
    summary = result.summary
    return (
        f"{counted(summary.calls, 'call')} in {counted(summary.files, 'file')}: "
        f"{summary.library_calls:,} into third-party libraries, {summary.unknown_calls:,} with no known owner"
    )


def environment(result: AuditResult) -> str:
    chosen = result.environment
    if not chosen.found or chosen.python_version in chosen.description:
        return chosen.description
    return f"{chosen.description}, Python {chosen.python_version}"


def diagnostic_text(diagnostic: Diagnostic) -> str:
    if diagnostic.path is None or diagnostic.path in diagnostic.message:
        return diagnostic.message
    return f"{diagnostic.path}: {diagnostic.message}"


def abridged(chain: tuple[Step, ...]) -> tuple[Step, ...]:
    """Generated code can give thousands of steps, so the middle gives way to one that has no line."""
    if len(chain) <= _MAX_STEPS + 1:
        return chain
    gap = Step("<...>", 0, "", f"{len(chain) - _MAX_STEPS:,} more steps, listed in the JSON report")
    return (*chain[: _MAX_STEPS // 2], gap, *chain[-_MAX_STEPS // 2 :])


def evidence(finding: Finding) -> list[tuple[str, str]]:
    """The place and the note of each step."""
    return [(place(step), step.note or step.symbol) for step in abridged(finding.chain)]


def reason(rule: RuleInfo) -> str:
    """Why the policy has this rule, if it says."""
    return one_line(rule.description) if rule.defined_at and rule.description != rule.summary else ""


def by_level(findings: Iterable[Finding]) -> list[Finding]:
    """Errors first, so that a platform's limit cuts off what matters least."""
    return sorted(findings, key=lambda finding: LEVELS.index(finding.level))


def left_out(result: AuditResult, shown: int) -> str:
    """What to say after such a cut; "" when there was none."""
    if shown >= len(result.findings):
        return ""
    return (
        f"Only the {shown:,} most severe of {len(result.findings):,} findings fit in this report. "
        "The JSON and HTML reports have them all."
    )


def _by_use(libraries: Iterable[Library]) -> list[Library]:
    return sorted(libraries, key=lambda library: (-library.calls, -len(library.files), library.name))


def third_party(result: AuditResult) -> list[Library]:
    return _by_use(library for library in result.libraries if library.status != "stdlib")


def standard_library(result: AuditResult) -> list[Library]:
    return _by_use(library for library in result.libraries if library.status == "stdlib")


def library_title(library: Library) -> str:
    """`yaml (pyyaml)`: the distribution is named where the import name does not give it away."""
    if library.distribution in (None, library.name.lower().replace("_", "-").replace(".", "-"), library.name):
        return library.name
    return f"{library.name} ({library.distribution})"


def most_used(library: Library) -> list[UsedSymbol]:
    return [
        UsedSymbol(name, ".".join(name.removeprefix(f"{library.name}.").split(".")[-2:]), calls)
        for name, calls in islice(library.symbols.items(), _TOP_SYMBOLS)
        if calls
    ]
