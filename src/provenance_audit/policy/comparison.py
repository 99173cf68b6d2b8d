"""--base: tells the findings that an older tree already had from those that are new."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from provenance_audit.policy.audit import Audit
from provenance_audit.policy.fingerprints import Identity, identity, in_report_order, with_fingerprints
from provenance_audit.policy.sources import place_of, source_lines
from provenance_audit.result import Finding


class Sighting(NamedTuple):
    identity: Identity
    code: str  # its line, less what a formatter may change


def sightings(findings: Sequence[Finding], audit: Audit, renamed: Mapping[str, str]) -> list[Sighting]:
    lines = source_lines(audit, (place_of(finding.span) for finding in findings))
    seen = []
    for finding in findings:
        path = renamed.get(finding.span.path, finding.span.path)
        code = "".join(filter(str.isalnum, lines.get(place_of(finding.span), "")))
        seen.append(Sighting(identity(finding, audit.files)._replace(path=path), code))
    return seen


def old_fingerprints(old: Sequence[Sighting]) -> set[str]:
    counts = Counter(sighting.identity for sighting in old)
    return {key.fingerprint(occurrence) for key, count in counts.items() for occurrence in range(count)}


def old_ones_first(findings: Sequence[Finding], audit: Audit, old: Sequence[Sighting]) -> list[Finding]:
    """Renumber findings that are alike, so that the one on the new line is the one that counts as new."""
    unclaimed = Counter(old)
    unchanged: list[Finding] = []
    changed: list[Finding] = []
    for finding, sighting in zip(findings, sightings(findings, audit, {}), strict=True):
        (unchanged if unclaimed[sighting] > 0 else changed).append(finding)
        unclaimed[sighting] -= 1
    return in_report_order(with_fingerprints(unchanged + changed, audit.files))
