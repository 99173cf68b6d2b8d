"""What `baseline` writes, so that the file holds both with the libraries and without."""

import sys
from collections.abc import Collection, Sequence
from typing import NamedTuple

from provenance_audit.policy.accepted.baseline import WITH_LIBRARIES, WITHOUT_LIBRARIES, Baseline, Entry
from provenance_audit.policy.accepted.baseline_matching import Matching
from provenance_audit.policy.accepted.fingerprints import ADVISORY, as_written
from provenance_audit.policy.joined_audit import Audit
from provenance_audit.result import Finding


class Run(NamedTuple):
    audit: Audit
    findings: Sequence[Finding]
    ran: Collection[str]
    skipped: Collection[str]


def entries_to_write(before: Sequence[Entry], run: Run, without_libraries: Run | None) -> list[Entry]:
    """Today's findings, and the old entries that this run could not check.

    `without_libraries` is the same audit with no environment, if `run` had one.
    """
    blind = without_libraries or run
    entries = {each.fingerprint: _entry(each, blind.audit, WITHOUT_LIBRARIES) for each in blind.findings}
    if without_libraries:
        for finding in run.findings:
            when = "" if finding.fingerprint in entries else _what_it_takes(finding)
            entries[finding.fingerprint] = _entry(finding, run.audit, when)
    else:
        # A run with libraries knew more about these.
        entries |= {old.fingerprint: old for old in before if old.format > 1 and old.fingerprint in entries}
    matching = Matching(Baseline(tuple(before)), run.findings, run.audit)
    for old in matching.unmatched:
        is_unchecked = old.rule in run.ran and old.when != WITHOUT_LIBRARIES and not matching.is_gone(old)
        if old.rule in run.skipped or is_unchecked:
            entries.setdefault(old.fingerprint, old)
    return list(entries.values())


def _entry(finding: Finding, audit: Audit, when: str) -> Entry:
    is_certain = finding.rule in (ADVISORY, "unreadable-file")
    return Entry(
        *as_written(finding, audit.files), finding.fingerprint, "" if is_certain else when, finding.aliases
    )


def _what_it_takes(finding: Finding) -> str:
    library = (finding.library or "python").partition(".")[0]
    return WITH_LIBRARIES if library in ("python", *sys.stdlib_module_names) else f"with {library}"
