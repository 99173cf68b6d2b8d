"""Pairs today's findings with those of the old tree. What is left over is new."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from provenance_audit.errors import AuditError
from provenance_audit.policy.accepted.base.renames import renames
from provenance_audit.policy.accepted.base.versions import comes_with_a_move
from provenance_audit.policy.accepted.fingerprints import (
    ADVISORY,
    IMPORT_CHECKS,
    by_symbol,
    in_report_order,
    with_fingerprints,
)
from provenance_audit.policy.accepted.written import Sources
from provenance_audit.policy.joined_audit import Audit
from provenance_audit.project import Settings, load_settings
from provenance_audit.result import Finding


class Comparison(NamedTuple):
    findings: list[Finding]  # today's, renumbered
    preexisting: set[str]  # the fingerprints of those that the base had


class _Sighting(NamedTuple):
    path: str  # today's
    rule: str
    scope: str
    subject: str
    written: str
    code: str  # its line, less what a formatter may change
    is_note: bool


# From the surest. A moved pin can change a symbol, and a renamed variable changes what is written.
_LIKENESSES: tuple[Callable[[_Sighting], Hashable], ...] = (
    lambda seen: (seen.subject, seen.written, seen.code),
    lambda seen: (seen.subject, seen.written),
    lambda seen: seen.subject,
    lambda seen: seen.subject if seen.rule in IMPORT_CHECKS else seen.written,
)


def compare_with_base(
    old: Audit, audit: Audit, findings: Sequence[Finding], findings_of: Callable[[Audit], list[Finding]]
) -> Comparison:
    """Both trees answer to today's policy, so that a pull request can add a rule that old code breaks."""
    before = findings_of(old)
    before += _under_old_names(old, audit, before, findings_of)
    before = [finding for finding in before if not comes_with_a_move(finding, old, audit)]
    moved = renames(old, (each.span.path for each in before), audit, (each.span.path for each in findings))
    seen_before, seen_now = _sightings(before, old, moved), _sightings(findings, audit, {})
    paired = _pair(_without_lost_scopes(seen_before, audit), _without_lost_scopes(seen_now, old, moved))
    # Of findings that are alike, the one on the new line must be the one that a baseline does not accept.
    order = sorted(range(len(findings)), key=lambda number: number not in paired)
    renumbered = with_fingerprints((findings[number] for number in order), audit)
    return Comparison(in_report_order(renumbered), {each.fingerprint for each in renumbered[: len(paired)]})


def _under_old_names(
    old: Audit, audit: Audit, known: Sequence[Finding], findings_of: Callable[[Audit], list[Finding]]
) -> list[Finding]:
    """A change that renames a package renames it in the policy, whose new places the old tree lacks."""
    gone = old.files.keys() - audit.files.keys()
    with suppress(AuditError):
        if gone and (settings := _with_old_places(old)) != old.settings:
            places = {(finding.rule, finding.span) for finding in known}
            found = findings_of(replace(old, settings=settings))
            return [each for each in found if each.span.path in gone and (each.rule, each.span) not in places]
    return []


def _with_old_places(old: Audit) -> Settings:
    before = {rule.name: rule for rule in load_settings(old.project.root).rules}
    rules = (
        rule._replace(inside=before[rule.name].inside, outside=before[rule.name].outside)
        for rule in old.settings.rules
        if rule.name in before
    )
    return replace(old.settings, rules=tuple(rules))


def _sightings(findings: Sequence[Finding], audit: Audit, moved: Mapping[str, str]) -> list[_Sighting]:
    sources = Sources(audit)
    seen = []
    for finding in findings:
        path, rule, scope, subject = by_symbol(finding, audit.files)
        code = "".join(filter(str.isalnum, sources.at(finding.span).line(finding.span.line)))
        subject, written = ("", "") if subject == path else (subject, finding.written)
        path = "" if rule == ADVISORY else moved.get(path, path)
        seen.append(_Sighting(path, rule, scope, subject, written, code, finding.level == "note"))
    return seen


def _without_lost_scopes(
    sightings: Sequence[_Sighting], other: Audit, moved: Mapping[str, str] | None = None
) -> list[_Sighting]:
    """A function that one tree alone has may be one that was renamed, so its line stands for its name."""
    sources, path_there = Sources(other), {new: old for old, new in (moved or {}).items()}
    is_there: dict[tuple[str, str], bool] = {}
    for path, scope in {(seen.path, seen.scope) for seen in sightings if seen.scope}:
        there = path_there.get(path, path)
        parts = scope.split(".") if there in other.files else []
        is_there[path, scope] = all(sources.within(there, part) for part in parts)
    return [
        seen if is_there.get((seen.path, seen.scope), True) else seen._replace(scope=f"<{seen.code}>")
        for seen in sightings
    ]


def _pair(before: Sequence[_Sighting], now: Sequence[_Sighting]) -> set[int]:
    """The places in `now` of those that were there before."""
    paired: set[int] = set()
    for likeness in _LIKENESSES:
        waiting: dict[Hashable, list[_Sighting]] = defaultdict(list)
        for seen in sorted(before, key=lambda seen: seen.is_note):
            waiting[seen.path, seen.rule, seen.scope, likeness(seen)].append(seen)
        for number, seen in _unpaired(now, paired):
            alike = waiting[seen.path, seen.rule, seen.scope, likeness(seen)]
            # What was only a doubt, and now fails the run, is new.
            if alike and (seen.is_note or not alike[0].is_note):
                alike.pop(-1 if seen.is_note else 0)
                paired.add(number)
        before = [seen for alike in waiting.values() for seen in alike]
    return paired


def _unpaired(now: Sequence[_Sighting], paired: set[int]) -> Iterator[tuple[int, _Sighting]]:
    return ((number, seen) for number, seen in enumerate(now) if number not in paired)
