"""The text report: the libraries in use, a block for each cause, the verdict, and what to run next."""

from collections.abc import Iterable, Iterator, Sequence

from provenance_audit.output import Painter, visible, without_workflow_commands
from provenance_audit.phrases import counted
from provenance_audit.reports.parts import wording
from provenance_audit.reports.parts.causes import (
    Cause,
    causes_of,
    one_by_one,
    remainders,
    split_for_room,
    undecided_by_rule,
)
from provenance_audit.reports.parts.compiler_style import CompilerStyle
from provenance_audit.reports.parts.library_table import library_table, other_libraries
from provenance_audit.result import AuditResult

# With the libraries and the verdict, these make about two screens.
_LINES_FOR_CAUSES = 56
_LINES_FOR_BRIEF_CAUSES = 24  # of those, kept free where not all causes fit in full
_LIBRARIES_BESIDE_FINDINGS = 5
_LIBRARIES_ALONE = 25
_MORE_PLACES = 3
_FEW_FINDINGS = 12  # so few, as in a pull request, all have their place shown

Block = Iterable[str]


def render(result: AuditResult, *, color: bool = False, verbose: bool = False) -> str:
    paint = Painter(color)
    style = CompilerStyle(result, paint)
    causes = causes_of(result)
    rows = _LIBRARIES_BESIDE_FINDINGS if causes else _LIBRARIES_ALONE
    blocks = [
        library_table(result, paint, None if verbose else rows),
        other_libraries(result, paint, verbose=verbose),
        *(_everything(result, causes, style) if verbose else _digest(result, causes, style)),
        _conclusion(result, paint, verbose),
    ]
    paragraphs = ("\n".join(block) for block in blocks)
    return without_workflow_commands("\n\n".join(filter(None, paragraphs)) + "\n")


def _everything(result: AuditResult, causes: Sequence[Cause], style: CompilerStyle) -> Iterator[Block]:
    for cause in one_by_one(causes):
        yield style.lines(cause.lead)
    for rule, calls in undecided_by_rule(result).items():
        yield style.undecided(rule, calls)


def _digest(result: AuditResult, causes: Sequence[Cause], style: CompilerStyle) -> Iterator[Block]:
    """The first causes in full, the next in two lines each, and then a line for each rule."""
    places = _FEW_FINDINGS if len(result.findings) <= _FEW_FINDINGS else _MORE_PLACES
    in_full = list(_leading_blocks(causes, style, places))
    yield from in_full
    room = max(_LINES_FOR_CAUSES - sum(len(block) + 1 for block in in_full), 0)
    in_brief, rest = split_for_room(causes[len(in_full) :], room // 2)
    yield [line for cause in in_brief for line in style.in_brief(cause)]
    yield [style.title(remainder.lead, remainder.text) for remainder in remainders(rest)]
    if len(in_full) < len(result.findings):
        summary = f"{counted(len(result.findings), 'finding')} with {counted(len(causes), 'cause')}"
        yield [f"{summary}. --verbose shows each in full, and --format concise in a line."]


def _leading_blocks(causes: Sequence[Cause], style: CompilerStyle, places: int) -> Iterator[list[str]]:
    """As many as leave room for the others in brief. The first is there however long it is."""
    used = 0
    for position, cause in enumerate(causes):
        block = list(style.in_full(cause, places))
        used += len(block) + 1
        for_the_others = min(2 * (len(causes) - position - 1), _LINES_FOR_BRIEF_CAUSES)
        if position and used + for_the_others > _LINES_FOR_CAUSES:
            return
        yield block


def _conclusion(result: AuditResult, paint: Painter, verbose: bool) -> Iterator[str]:
    yield from map(visible, wording.circumstances(result, verbose=verbose))
    if result.undecided and not verbose:
        yield "--verbose lists the undecided calls."
    yield f"{paint(wording.tone(result), f'{wording.verdict(result)}:')} {wording.outcome(result)}."
    if step := result.next_step:
        yield f"Next, to {step.purpose}: {paint('bold', visible(step.command_line))}"
