"""The baseline file: findings that were accepted, so that only new ones are reported."""

import json
import os
import re
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from provenance_audit.errors import AuditError
from provenance_audit.locations import Span
from provenance_audit.policy.accepted.fingerprints import identity
from provenance_audit.policy.accepted.ignores import UNUSED_IGNORE
from provenance_audit.policy.joined_audit import Audit
from provenance_audit.result import Finding
from provenance_audit.textfiles import UnreadableText, read_text, shown_path

BASELINE_FILE = "provenance-baseline.json"
_VERSION = 1
_LAST_COMMA = re.compile(r"(?<=\}),(?=\s*\]\s*\}\s*\Z)")
_REMEDY = "run `provenance-audit baseline` to write it again"


class Entry(NamedTuple):
    """Only `fingerprint` is compared. The rest is for whoever reviews the file."""

    path: str
    rule: str
    scope: str
    subject: str
    fingerprint: str


class Baseline(NamedTuple):
    entries: tuple[Entry, ...] = ()
    shown_path: str = ""
    text: str = ""

    @property
    def fingerprints(self) -> set[str]:
        return {entry.fingerprint for entry in self.entries}


def load_baseline(root: Path, given: Path | None) -> Baseline:
    path = given or root / BASELINE_FILE
    if given is None and not os.path.lexists(path):
        return Baseline()
    shown = shown_path(path, root)
    text = read_text(path)
    return Baseline(read_entries(text, shown), shown, text)


def read_entries(text: str, name: str) -> tuple[Entry, ...]:
    try:
        # Whoever removes the last entry by hand leaves a comma behind.
        document = json.loads(_LAST_COMMA.sub("", text))
    except json.JSONDecodeError as error:
        cause = "holds a merge conflict" if "\n<<<<<<<" in text else f"is not valid JSON ({error.msg})"
        raise UnreadableText(name, f"the baseline {cause}; {_REMEDY}", error.lineno) from None
    except (RecursionError, ValueError):
        document = None
    if not isinstance(document, dict) or "version" not in document:
        raise UnreadableText(name, "this is not a baseline: it has no `version`")
    if document["version"] != _VERSION:
        cause = f"the baseline has version {document['version']!r}, and this release reads version {_VERSION}"
        raise UnreadableText(name, cause)
    if not isinstance(document.get("findings"), list):
        raise UnreadableText(name, f"the baseline has no list of `findings`; {_REMEDY}")
    return tuple(_entry(item, number, name) for number, item in enumerate(document["findings"], 1))


def _entry(item: Any, number: int, name: str) -> Entry:
    for key in Entry._fields:
        if not isinstance(item, dict) or not isinstance(item.get(key), str):
            raise UnreadableText(name, f"entry {number} of the baseline has no text under `{key}`; {_REMEDY}")
    return Entry(*(item[key] for key in Entry._fields))


def entries_to_write(
    path: Path, findings: Iterable[Finding], skipped: Collection[str], audit: Audit
) -> list[Entry]:
    """Today's findings, and the old entries of checks that could not run today."""
    entries = [Entry(*identity(finding, audit.files), finding.fingerprint) for finding in findings]
    text = read_text(path) if os.path.isfile(path) else ""
    try:
        return entries + [entry for entry in read_entries(text, path.name) if entry.rule in skipped]
    except UnreadableText:
        # A damaged baseline is replaced, but not some other file that was named by mistake.
        if text.strip() and path.name != BASELINE_FILE and '"fingerprint"' not in text:
            raise AuditError(f"{path} is not a baseline, so it was not overwritten") from None
        return entries


def render_baseline(entries: Iterable[Entry]) -> str:
    """One entry on a line, sorted, with no line numbers: a diff shows only what came and went."""
    lines = ",\n".join(f"    {json.dumps(entry._asdict())}" for entry in sorted(entries))
    findings = f"[\n{lines}\n  ]" if lines else "[]"
    return f'{{\n  "version": {_VERSION},\n  "findings": {findings}\n}}\n'


def stale_entries(
    baseline: Baseline, findings: Iterable[Finding], ran: Collection[str], audit: Audit
) -> Iterator[Finding]:
    """An unused-ignore finding for each entry that hides nothing. Its `scope` is the entry's fingerprint."""
    current = {finding.fingerprint for finding in findings}
    stale = [
        entry
        for entry in dict.fromkeys(baseline.entries)
        if entry.fingerprint not in current and _was_checked(entry, ran, audit)
    ]
    spans = _fingerprint_spans(baseline) if stale else {}
    for entry in stale:
        yield Finding(
            UNUSED_IGNORE.id,
            f"the baseline accepts a {entry.rule} finding on {entry.subject} in {entry.path} that is gone",
            subject=entry.subject,
            span=spans.get(entry.fingerprint, Span(baseline.shown_path, 1, 1, 1, 2)),
            help="remove the entry, or run `provenance-audit baseline`",
            scope=entry.fingerprint,
        )


def _was_checked(entry: Entry, ran: Collection[str], audit: Audit) -> bool:
    facts = audit.facts.get(entry.path)
    left_out = any(f"{entry.path}/".startswith(f"{path}/") for path in audit.project.left_out)
    return entry.rule in ran and not left_out and not (facts and facts.problems)


def _fingerprint_spans(baseline: Baseline) -> dict[str, Span]:
    return {
        match[1]: Span(baseline.shown_path, number, match.start() + 1, number, match.end() + 1)
        for number, line in enumerate(baseline.text.split("\n"), 1)
        for match in re.finditer(r'"fingerprint"\s*:\s*"([^"]*)"', line)
    }
