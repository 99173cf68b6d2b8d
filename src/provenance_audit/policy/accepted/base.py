"""--base: tells the findings that an older tree already had from those that are new."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from provenance_audit.policy.accepted.fingerprints import (
    Identity,
    identity,
    in_report_order,
    with_fingerprints,
)
from provenance_audit.policy.joined_audit import Audit
from provenance_audit.policy.quoted_lines import place_of, source_lines
from provenance_audit.project import Project
from provenance_audit.result import Finding


class Comparison(NamedTuple):
    findings: list[Finding]  # today's, renumbered
    preexisting: set[str]  # the fingerprints of those that the base had


class _Sighting(NamedTuple):
    identity: Identity
    code: str  # its line, less what a formatter may change


def base_commit(root: Path, ref: str) -> str:
    from provenance_audit.policy.accepted.old_tree import resolve_ref

    return resolve_ref(root, ref)


def compare_with_base(
    commit: str,
    audit: Audit,
    findings: list[Finding],
    examine: Callable[[Project], Audit],
    findings_of: Callable[[Audit], list[Finding]],
) -> Comparison:
    """Both trees answer to today's policy, so that a pull request can add a rule that old code breaks."""
    from provenance_audit.policy.accepted.old_tree import project_at, renames

    with project_at(commit, audit.project, audit.settings) as old_project:
        if old_project is None:
            return Comparison(findings, set())
        old_audit = examine(old_project)
        old = _sightings(findings_of(old_audit), old_audit, renames(audit.project.root, commit))
    return Comparison(_old_ones_first(findings, audit, old), _old_fingerprints(old))


def _sightings(findings: Sequence[Finding], audit: Audit, renamed: Mapping[str, str]) -> list[_Sighting]:
    lines = source_lines(audit, (place_of(finding.span) for finding in findings))
    seen = []
    for finding in findings:
        path = renamed.get(finding.span.path, finding.span.path)
        code = "".join(filter(str.isalnum, lines.get(place_of(finding.span), "")))
        seen.append(_Sighting(identity(finding, audit.files)._replace(path=path), code))
    return seen


def _old_fingerprints(old: Sequence[_Sighting]) -> set[str]:
    counts = Counter(sighting.identity for sighting in old)
    return {key.fingerprint(occurrence) for key, count in counts.items() for occurrence in range(count)}


def _old_ones_first(findings: Sequence[Finding], audit: Audit, old: Sequence[_Sighting]) -> list[Finding]:
    """Renumber findings that are alike, so that the one on the new line is the one that counts as new."""
    unclaimed = Counter(old)
    unchanged: list[Finding] = []
    changed: list[Finding] = []
    for finding, sighting in zip(findings, _sightings(findings, audit, {}), strict=True):
        (unchanged if unclaimed[sighting] > 0 else changed).append(finding)
        unclaimed[sighting] -= 1
    return in_report_order(with_fingerprints(unchanged + changed, audit.files))
