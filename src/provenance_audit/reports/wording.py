"""The phrases and orderings that several reports share."""

from collections import Counter
from collections.abc import Iterable

from provenance_audit.locations import Span, Step
from provenance_audit.result import LEVELS, AuditResult, Diagnostic, Finding, Library

TOOL = "provenance-audit"

_MAX_STEPS = 24


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def place(where: Span | Step) -> str:
    """`shop/cart.py:2`, or `study.ipynb:cell 3:2`."""
    cell = "" if where.cell is None else f":cell {where.cell}"
    return f"{where.path}{cell}:{where.line}"


def verdict(result: AuditResult) -> str:
    return "Failed" if result.failed else "Passed"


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


def coverage(result: AuditResult) -> str:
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


def evidence(finding: Finding) -> list[tuple[str, str]]:
    """The place and the note of each step. Generated code can give thousands, so the middle gives way."""
    steps = [(place(step), step.note or step.symbol) for step in finding.chain]
    if len(steps) > _MAX_STEPS + 1:
        kept = _MAX_STEPS // 2
        steps[kept:-kept] = [("...", f"{len(steps) - _MAX_STEPS:,} more steps, listed in the JSON report")]
    return steps


def by_level(findings: Iterable[Finding]) -> list[Finding]:
    """Errors first, so that a platform's limit cuts off what matters least."""
    return sorted(findings, key=lambda finding: LEVELS.index(finding.level))


def by_use(libraries: Iterable[Library]) -> list[Library]:
    return sorted(libraries, key=lambda library: (-library.calls, -len(library.files), library.name))


def third_party(result: AuditResult) -> list[Library]:
    return by_use(library for library in result.libraries if library.status != "stdlib")


def library_title(library: Library) -> str:
    """`yaml (pyyaml)`: the distribution is named where the import name does not give it away."""
    if library.distribution in (None, library.name.lower().replace("_", "-").replace(".", "-"), library.name):
        return library.name
    return f"{library.name} ({library.distribution})"


def most_used(library: Library, limit: int) -> list[tuple[str, int]]:
    """The most called symbols, without the library's own name."""
    symbols = list(library.symbols.items())[:limit]
    return [(symbol.removeprefix(f"{library.name}."), calls) for symbol, calls in symbols if calls]
