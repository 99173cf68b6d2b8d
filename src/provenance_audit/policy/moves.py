"""What a move to other versions adds: the same code, audited against today's libraries and the target's."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from provenance_audit.facts import (
    BROAD,
    DOUBTED,
    FOUND,
    MEANT,
    REFUSED,
    UNCHECKED,
    ApiProblem,
    ApiUse,
    FileFacts,
)
from provenance_audit.phrases import with_version
from provenance_audit.policy.accepted.fingerprints import in_report_order, with_fingerprints
from provenance_audit.policy.accepted.ignores import Ignores
from provenance_audit.policy.checks import (
    deprecated_api,
    missing_api,
    missing_dependency,
    unreadable_file,
    wrong_arguments,
)
from provenance_audit.policy.checks.api_findings import api_problems, installed_as, remedy_for_move
from provenance_audit.policy.joined_audit import Audit
from provenance_audit.policy.judging import Judgement, at_level
from provenance_audit.result import Finding, Provider
from provenance_audit.tracing import TraceOptions, advice_from, ask_again

_CHECKS = {"missing": missing_api, "arguments": wrong_arguments, "deprecated": deprecated_api}
_RULES = (
    missing_dependency.INFO,
    missing_api.INFO,
    wrong_arguments.INFO._replace(level="error"),
    deprecated_api.INFO,
    unreadable_file.INFO._replace(level="warning"),
)
_TODAY = {"missing": "it is in {}", "arguments": "{} takes the call", "deprecated": "it is not in {}"}
_HIDDEN = "a broad `except` or a flag around it may hide the failure"
_TODAY_UNSURE = "the project has {} today"


class Coverage(NamedTuple):
    """Of the project's uses of one distribution: its names, and the arguments of its calls."""

    checked: int = 0
    unchecked: int = 0
    guarded: int = 0  # of the checked ones: they break, and the project allows for that


@dataclass(slots=True)
class _Pair:
    before: ApiUse | None
    after: ApiUse | None

    @property
    def is_broken(self) -> bool:
        before, after = self.before, self.after
        if after is None or after.standing not in (REFUSED, DOUBTED):
            return False
        if before and before.standing == FOUND:
            # Today's version spells it out, the target does not, and has no new way to do without.
            return {*after.doubts} <= {*before.doubts}
        if after.standing == REFUSED:
            return before is None or before.standing != REFUSED
        # Today's version takes any keyword, and the target lists the ones that it takes.
        if before is None or before.standing != UNCHECKED or after.kind != "arguments":
            return False
        return {*after.doubts} <= {*before.doubts}


class MoveComparison:
    """Both audits must be of the same files, with `Request.api_uses`."""

    def __init__(self, today: Audit, target: Audit, tracing: TraceOptions) -> None:
        self._today, self._target = today, target
        self._pairs = [
            pair for path in target.facts for pair in _pairs(today.facts[path], target.facts[path])
        ]
        self._tracing = tracing
        self._fill_gaps(tracing)

    def _fill_gaps(self, tracing: TraceOptions) -> None:
        """Often only one version says what a function returns, because only one has annotations."""
        forward, back = [], []
        for pair in self._pairs:
            before, after = pair.before, pair.after
            if before and before.question and before.standing == FOUND:
                if after is None or (after.standing == UNCHECKED and not after.question):
                    forward.append((pair, before))
            elif (
                after
                and after.question
                and after.standing == DOUBTED
                and not (before and before.standing == FOUND)
            ):
                back.append((pair, after))
        answers = ask_again(self._target.project, [use for _, use in forward], tracing)
        for (pair, _), answer in zip(forward, answers, strict=True):
            pair.after = answer
        answers = ask_again(self._today.project, [use for _, use in back], tracing)
        for (pair, _), answer in zip(back, answers, strict=True):
            pair.before = answer if answer.standing != UNCHECKED else pair.before

    def judgement(self) -> Judgement:
        ignores, rules = Ignores(self._target), {info.id: info for info in _RULES}
        # A file that cannot be read may hide a break.
        found = ignores.apply([*self._breaks(), *self._deprecations(), *unreadable_file.check(self._target)])
        findings = in_report_order(
            [each for finding in found for each in at_level([finding], rules[finding.rule].level)]
        )
        return Judgement(with_fingerprints(findings, self._target), ignores.hidden, rules, {})

    def _breaks(self) -> Iterator[Finding]:
        today, target = self._today, self._target
        for path, facts in target.facts.items():
            yield from _lost_modules(today, target, today.facts[path], facts)
        for guard in ("", BROAD):
            broken = list(self._broken(guard))
            warnings = advice_from(today.project, [problem for problem, _ in broken], self._tracing)
            for (problem, before), warning in zip(broken, warnings, strict=True):
                found = _finding(today, target, problem._replace(advice=problem.advice or warning), before)
                yield replace(found, level="note", message=f"{found.message} ({_HIDDEN})") if guard else found

    def _broken(self, guard: str = "") -> Iterator[tuple[ApiProblem, ApiUse | None]]:
        for pair in self._pairs:
            if pair.is_broken and pair.after and pair.after.problem and pair.after.guard == guard:
                yield pair.after.problem, pair.before

    def with_lost_uses(self, audit: Audit) -> Audit:
        """An ordinary audit of the target, with the problems that only the comparison shows."""
        facts = dict(audit.facts)
        for problem, _ in self._broken():
            file = facts[problem.span.path]
            if not any((each.kind, each.span) == (problem.kind, problem.span) for each in file.api_problems):
                facts[file.path] = file._replace(api_problems=(*file.api_problems, problem))
        return replace(audit, facts=facts)

    def _deprecations(self) -> Iterator[Finding]:
        known = {each.span for each in api_problems(self._today, "deprecated")}
        calls = {
            pair.before.span: pair.before for pair in self._pairs if pair.before and not pair.before.name
        }
        for problem in api_problems(self._target, "deprecated"):
            if problem.span not in known:
                yield _finding(self._today, self._target, problem, calls.get(problem.span))

    def coverage(self) -> dict[str, Coverage]:
        """By distribution."""
        counts: defaultdict[str, Counter[str]] = defaultdict(Counter)
        broken = {pair.after.span for pair in self._pairs if pair.after and pair.is_broken}
        gone = {
            pair.after.symbol for pair in self._pairs if pair.after and pair.after.name and pair.is_broken
        }
        for pair in self._pairs:
            use = pair.before or pair.after
            provider = use and _provider(self._today if pair.before else self._target, use.library_file)
            if use and provider:
                is_checked = (
                    use.span in broken
                    or use.symbol in gone
                    or (pair.after and pair.after.standing in (FOUND, REFUSED))
                )
                counts[provider.distribution]["checked" if is_checked else "unchecked"] += 1
                counts[provider.distribution]["guarded"] += bool(
                    pair.is_broken and pair.after and pair.after.guard == MEANT
                )
        return {name: Coverage(**each) for name, each in counts.items()}


def _pairs(before: FileFacts, after: FileFacts) -> Iterator[_Pair]:
    old, new = ({(use.span, use.name): use for use in facts.api_uses} for facts in (before, after))
    return (_Pair(old.get(key), new.get(key)) for key in old | new)


def _finding(today: Audit, target: Audit, problem: ApiProblem, before: ApiUse | None) -> Finding:
    finding: Finding = _CHECKS[problem.kind].finding(problem, installed_as(target, problem))
    if problem.kind != "deprecated":
        finding = replace(finding, help=remedy_for_move(problem))
    new = _provider(target, problem.library_file)
    installed = today.dependencies.installed.get(new.distribution) if new else None
    old = _provider(today, before and before.library_file) or (
        installed and Provider(installed.name, installed.version)
    )
    if not old:
        return finding
    wording = _TODAY[problem.kind] if before and before.standing == FOUND else _TODAY_UNSURE
    return replace(finding, message=f"{finding.message}; {wording.format(with_version(*old))}")


def _provider(audit: Audit, library_file: str | None) -> Provider | None:
    return audit.dependencies.provider(library_file) if library_file else None


def _lost_modules(today: Audit, target: Audit, before: FileFacts, after: FileFacts) -> Iterator[Finding]:
    """Those at the top level. One inside a package is a name that the package lacks."""
    reported = {use.span for use in after.api_uses if use.problem and not use.question}
    for old, new in zip(before.imports, after.imports, strict=False):
        provider = _provider(today, old.file) if old.found == "installed" and new.found == "missing" else None
        if provider and not new.guard and new.span not in reported:
            moved = target.dependencies.installed.get(provider.distribution)
            version = with_version(provider.distribution, moved.version if moved else None)
            yield Finding(
                rule=missing_dependency.INFO.id,
                message=f"{old.library} does not exist in {version}; it is in {with_version(*provider)}",
                subject=old.library,
                span=new.span,
                help="declare the distribution that provides it now, or use what replaces it",
                library=old.library,
                statement=new.statement,
            )
