"""`upgrade`: audits a project against today's libraries and other versions, and keeps the difference."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from provenance_audit.dependencies import Move, fetch_moved
from provenance_audit.errors import AuditError
from provenance_audit.facts import Request
from provenance_audit.phrases import counted, listed, with_version
from provenance_audit.pipeline import Tell, examine, fetch_options, with_fetched
from provenance_audit.policy import Audit, Coverage, MoveComparison, Needs, Selection, assemble, make_plan
from provenance_audit.project import Project, Settings
from provenance_audit.result import AuditResult, Diagnostic
from provenance_audit.similar_names import did_you_mean, nearest, normalise
from provenance_audit.tracing import TraceOptions

_TARGET = re.compile(r"\s*([A-Za-z0-9][\w.-]*)\s*(?:\[[\w\s,.-]*\])?\s*(?:==\s*([\w.!+*-]+)\s*)?", re.ASCII)
_LIMIT = "only names and arguments were compared; a change of behaviour is beyond this check"


def read_targets(written: Iterable[str]) -> dict[str, str | None]:
    """The version of each distribution, where None is the newest."""
    targets: dict[str, str | None] = {}
    for text in written:
        match = _TARGET.fullmatch(text)
        if match is None or "*" in text:
            raise AuditError(
                f"cannot read the target {text[:100]!r}: write NAME or NAME==VERSION, as in django==5.2"
            )
        name, version = normalise(match[1]), match[2]
        if targets.setdefault(name, version) != version:
            raise AuditError(f"{name} is named twice, with different versions")
    if not targets:
        raise AuditError("name a distribution to upgrade, as in django==5.2")
    return targets


def run_upgrade(
    project: Project,
    settings: Settings,
    targets: dict[str, str | None],
    needs: Needs,
    tracing: TraceOptions,
    warn: Tell,
    *,
    fail_on: Sequence[str] = (),
    may_fetch_today: bool = True,
) -> AuditResult:
    gate = make_plan(project, settings, fail_on).gate
    if not project.environment.search_path:
        if not may_fetch_today:
            raise AuditError(
                "`upgrade` needs today's versions: give an environment with --env, or let it fetch the pins"
            )
        project = with_fetched(project, settings, tracing)
    for warning in project.warnings:
        warn(warning)
    today = examine(project, settings, Request(api_uses=True), tracing)
    for name in targets:
        _refuse_unused(today, name)
    with fetch_moved(project, settings.dev_groups, targets, fetch_options(tracing)) as moved:
        request = needs.added_to(Request(api_uses=True))
        target = examine(replace(project, environment=moved.environment), settings, request, tracing)
        comparison = MoveComparison(today, target, tracing)
        result = assemble(target, comparison.judgement(), gate, Selection(project.root, ()), needs, (), ())
        notes = _notes(moved.moves, len(targets), comparison.coverage(), result.summary.unknown_calls)
    return replace(
        result,
        diagnostics=(*_pins_in_the_way(today, moved.moves[len(targets) :]), *notes, *result.diagnostics),
    )


def _refuse_unused(today: Audit, name: str) -> None:
    dependencies = today.dependencies
    used = {each.distribution for each in dependencies.libraries_in_brief if each.distribution}
    if dependencies.installed.get(name) is not None:
        if name in used or dependencies.declarations_of(name) or dependencies.pulled_in_by(name):
            return
        # With no declarations, what the used libraries require is in use too.
        if not any(manifest.declarations for manifest in dependencies.manifests) and used:
            return
        raise AuditError(f"the project does not use {name}: nothing imports, declares or requires it")
    if dependencies.declarations_of(name):
        why = today.project.environment.unread.get(name, "it is not installed")
        raise AuditError(f"there is no version of {name} to compare with: {why}")
    providers = [each.name for each in dependencies.installed.providers(name.replace("-", "_"))]
    providers += [
        each.distribution
        for each in dependencies.libraries_in_brief
        if each.distribution and normalise(each.name) == name
    ]
    hint = did_you_mean(next(iter(providers), None) or nearest(name, used))
    raise AuditError(f"unknown name {name}: the project does not use a distribution of that name{hint}")


def _pins_in_the_way(today: Audit, others: Sequence[Move]) -> Iterator[Diagnostic]:
    for move in others:
        for pin in [
            each for each in today.dependencies.declarations_of(move.name) if each.requirement.is_pinned
        ][:1]:
            written = f"{move.name}{pin.requirement.specifier} at {pin.span.path}:{pin.span.line}"
            yield Diagnostic(
                f"upgrade:{move.name}", f"the pin {written} conflicts, and must move too: {move.new} was used"
            )


def _notes(
    moves: Sequence[Move], named: int, coverage: dict[str, Coverage], unknown_calls: int
) -> Iterator[Diagnostic]:
    for position, move in enumerate(moves):
        counts = coverage.get(move.name, Coverage())
        if position < named or counts.checked or counts.unchecked:
            yield Diagnostic(f"upgrade:{move.name}", f"{_moved(move)}: {_checked(counts)}")
    unused = [_moved(move) for move in moves[named:] if not any(coverage.get(move.name, ()))]
    if unused:
        yield Diagnostic(
            "upgrade", f"with no use in the project's own code: {listed(unused, 'and', limit=8)}"
        )
    if unknown_calls:
        yield Diagnostic(
            "upgrade", f"{counted(unknown_calls, 'call')} with no known owner could not be checked either"
        )
    yield Diagnostic("upgrade", _LIMIT)


def _moved(move: Move) -> str:
    if move.old is None:
        return f"{move.name} {move.new} is added"
    return (
        f"{move.name} stays at {move.new}"
        if move.old == move.new
        else f"{with_version(move.name, move.old)} to {move.new}"
    )


def _checked(counts: Coverage) -> str:
    text = f"checked {counted(counts.checked, 'use')}, and could not check {counts.unchecked:,}"
    return f"{text}; {counts.guarded:,} would fail, but a guard allows for that" if counts.guarded else text
