"""Which findings a baseline accepts, and which of its entries are stale."""

import re
import sys
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from functools import cached_property

from provenance_audit.locations import Span
from provenance_audit.policy.accepted.baseline import WITH_LIBRARIES, WITHOUT_LIBRARIES, Baseline, Entry
from provenance_audit.policy.accepted.fingerprints import ADVISORY, Identity, by_symbol
from provenance_audit.policy.accepted.ignores import UNUSED_IGNORE
from provenance_audit.policy.accepted.renamed_symbols import match_renamed_symbols
from provenance_audit.policy.accepted.written import Sources
from provenance_audit.policy.joined_audit import Audit
from provenance_audit.result import Finding

_WORD = re.compile(r"\w+")


class Matching:
    def __init__(self, baseline: Baseline, findings: Sequence[Finding], audit: Audit) -> None:
        self._baseline = baseline
        self._findings = findings
        self._audit = audit
        self._sources = Sources(audit)
        self.accepted: set[str] = set()  # the findings' fingerprints
        self.unmatched = list(dict.fromkeys(baseline.entries))
        if self.unmatched:
            self._match_fingerprints()
            self._match_advisories()
            unaccepted = (each for each in findings if each.fingerprint not in self.accepted)
            renamed = match_renamed_symbols(self.unmatched, unaccepted, audit)
            self.accepted.update(renamed.values())
            self.unmatched = [entry for entry in self.unmatched if entry not in renamed]

    def stale(self, ran: Collection[str]) -> Iterator[Finding]:
        """A finding for each entry that hides nothing. Its `scope` is the entry's fingerprint."""
        entries = [entry for entry in self.unmatched if self._was_checked(entry, ran) and self.is_gone(entry)]
        spans = self._baseline.spans if entries else {}
        for entry in entries:
            yield Finding(
                UNUSED_IGNORE.id,
                f"the baseline accepts a {entry.rule} finding on {entry.subject} "
                f"in {entry.path} that is gone",
                subject=entry.subject,
                span=spans.get(entry.fingerprint, Span(self._baseline.shown_path, 1, 1, 1, 2)),
                help="remove the entry, or run `provenance-audit baseline`",
                scope=entry.fingerprint,
            )

    def is_gone(self, entry: Entry) -> bool:
        """Of an entry with no finding: this run would have found it, or its code is there no more."""
        return self._could_find(entry) or not self._code_remains(entry)

    def _match_fingerprints(self) -> None:
        current = {finding.fingerprint: finding.fingerprint for finding in self._findings}
        of_format_1: dict[str, str] = {}
        seen: Counter[Identity] = Counter()
        for finding in self._findings if any(entry.format == 1 for entry in self.unmatched) else ():
            key = by_symbol(finding, self._audit.files)
            of_format_1[key.fingerprint(seen[key])] = finding.fingerprint
            seen[key] += 1
        found = [
            (of_format_1 if each.format == 1 else current).get(each.fingerprint) for each in self.unmatched
        ]
        self.accepted.update(filter(None, found))
        self.unmatched = [entry for entry, match in zip(self.unmatched, found, strict=True) if not match]

    def _match_advisories(self) -> None:
        """Each database has its own id for one flaw, and which of them comes first changes."""
        advisories = [finding for finding in self._findings if finding.rule == ADVISORY]
        for entry in (entry for entry in self._baseline.entries if entry.rule == ADVISORY):
            for finding in advisories:
                ids = {finding.scope, *finding.aliases}
                if finding.subject == entry.subject and not ids.isdisjoint((entry.scope, *entry.aliases)):
                    self.accepted.add(finding.fingerprint)
                    self.unmatched = [other for other in self.unmatched if other != entry]

    def _was_checked(self, entry: Entry, ran: Collection[str]) -> bool:
        facts = self._audit.facts.get(entry.path)
        left_out = any(f"{entry.path}/".startswith(f"{path}/") for path in self._audit.project.left_out)
        return entry.rule in ran and not left_out and not (facts and facts.problems)

    def _could_find(self, entry: Entry) -> bool:
        dependencies = self._audit.dependencies
        when = entry.when
        if entry.format == 1 and not entry.rule.endswith(("-dependency", "-production", "-file", "-ignore")):
            library = entry.subject.partition(".")[0]
            when = f"with {library}" if library not in sys.stdlib_module_names else ""
        if when == WITHOUT_LIBRARIES:
            return not dependencies.has_environment
        if not when or not dependencies.has_environment:
            return not when
        library = when.removeprefix("with ")
        return when == WITH_LIBRARIES or library not in self._not_installed

    @cached_property
    def _not_installed(self) -> set[str]:
        """Libraries that the project imports or declares, and the environment lacks."""
        libraries = self._audit.dependencies.libraries_in_brief
        installed = self._audit.dependencies.installed
        names = {each.name.partition(".")[0] for each in libraries if each.status != "stdlib"}
        return {name for name in names if not installed.providers(name)}

    def _code_remains(self, entry: Entry) -> bool:
        """Each of its names still stands in its function."""
        is_code = entry.path in self._audit.files
        text = self._sources.within(entry.path, entry.scope if is_code else "")
        subject = entry.subject.rpartition(".")[2] if entry.format == 1 else entry.subject
        if not is_code:
            text, subject = re.sub(r"[-_.]", " ", text.lower()), re.sub(r"[-_.]", " ", subject.lower())
        return set(_WORD.findall(subject)) <= set(_WORD.findall(text))
