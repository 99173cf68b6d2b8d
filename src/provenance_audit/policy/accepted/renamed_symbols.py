"""Format 1 of the baseline names a symbol, which another environment or a better tracer may call otherwise.

An entry that matches nothing takes one finding of its function and rule that can be the same use.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property

from provenance_audit.policy.accepted.baseline import Entry
from provenance_audit.policy.accepted.fingerprints import NOT_DECLARED, Identity, by_symbol
from provenance_audit.policy.joined_audit import Audit
from provenance_audit.result import Finding
from provenance_audit.textfiles import read_text_or_empty

_MOST_ALIKE = 500  # in one function


def match_renamed_symbols(
    entries: Sequence[Entry], findings: Iterable[Finding], audit: Audit
) -> dict[Entry, str]:
    """The fingerprint of the finding that each entry takes."""
    old = [entry for entry in entries if entry.format == 1 and _is_intact(entry)]
    by_place: dict[tuple[str, str], list[Finding]] = defaultdict(list)
    for finding in findings if old else ():
        key = by_symbol(finding, audit.files)
        by_place[key.path, key.scope].append(finding)
    likeness = _Likeness(audit)
    taken: dict[Entry, str] = {}
    for fits in (
        likeness.is_same_import,
        likeness.is_same_name,
        likeness.is_same_chain,
        likeness.is_same_class,
    ):
        pairs = [
            (entry, finding)
            for entry in old
            for finding in (by_place[entry.path, entry.scope] if entry not in taken else ())
            if fits(entry, finding)
        ]
        for entry, finding in sorted(pairs, key=lambda pair: -_shared_names(*pair)):
            if entry not in taken and finding in by_place[entry.path, entry.scope]:
                taken[entry] = finding.fingerprint
                by_place[entry.path, entry.scope].remove(finding)
    return taken


def _shared_names(entry: Entry, finding: Finding) -> int:
    return len(
        set(entry.subject.split(".")) & set(re.findall(r"\w+", f"{finding.written} {finding.subject}"))
    )


def _is_intact(entry: Entry) -> bool:
    """Only the fingerprint counted in format 1, so the rest is believed only if it agrees."""
    key = Identity(entry.path, entry.rule, entry.scope, entry.subject)
    return any(key.fingerprint(number) == entry.fingerprint for number in range(_MOST_ALIKE))


class _Likeness:
    def __init__(self, audit: Audit) -> None:
        self._audit = audit

    def is_same_import(self, entry: Entry, finding: Finding) -> bool:
        if entry.rule not in NOT_DECLARED or finding.rule not in NOT_DECLARED:
            return False
        old, new = entry.subject.split("."), finding.subject.split(".")
        is_comparable = entry.rule == finding.rule or not self._audit.dependencies.has_environment
        return is_comparable and old[: len(new)] == new[: len(old)]

    def is_same_name(self, entry: Entry, finding: Finding) -> bool:
        """`django.count`, where the class was not known, is `django.db.models.QuerySet.count`."""
        old, new = entry.subject.split("."), finding.subject.split(".")
        if old[-1] != new[-1] or old == new or not self._may_be_same(entry, finding):
            return False
        # But `httpx.get` is not `httpx.Client.get`.
        is_method = any(part[:1].isupper() for part in (*old[1:-1], *new[1:-1]))
        return not is_method or not (self._is_top_level(old) or self._is_top_level(new))

    def is_same_chain(self, entry: Entry, finding: Finding) -> bool:
        """Another call of the chain has become the one at fault."""
        name = entry.subject.rpartition(".")[2]
        is_in_chain = name in re.findall(r"\w+", finding.written)[1:] and not finding.subject.endswith(
            f".{name}"
        )
        # What a method returned went by that method's name: `View.as_view.view`.
        maker = re.search(r"\.[A-Z]\w*(\.[a-z_]\w*)\.\w+$", entry.subject)
        is_made = maker is not None and finding.subject.endswith(maker[1])
        return (is_in_chain or is_made) and self._may_be_same(entry, finding)

    def is_same_class(self, entry: Entry, finding: Finding) -> bool:
        """One that the code does not spell went by its library's name, or by a private one."""
        old, new = entry.subject.split("."), finding.subject.split(".")
        was_nameless = len(old) == 1 or re.match(r"_[A-Z]|$", old[-1]) is not None
        is_class = new[-1][:1].isupper() and not finding.written.startswith(f"{new[0]}.")
        return was_nameless and is_class and old[0] == new[0] and self._may_be_same(entry, finding)

    def _may_be_same(self, entry: Entry, finding: Finding) -> bool:
        old, new = entry.subject.partition(".")[0], finding.subject.partition(".")[0]
        if entry.rule != finding.rule or entry.rule in NOT_DECLARED or entry.path not in self._audit.files:
            return False
        # A value was once taken for that of the library that it passed through.
        is_spelt = finding.written.startswith(f"{new}.") or self._is_top_level(entry.subject.split("."))
        return old == new or (old in self._imported and not is_spelt)

    def _is_top_level(self, symbol: list[str]) -> bool:
        """The library's own first module may define or export it."""
        if len(symbol) != 2:
            return False
        library, name = symbol
        sites = [found.site for found in self._audit.dependencies.installed.providers(library)]
        text = "".join(read_text_or_empty(f"{site}/{library}/__init__.py") for site in sites)
        code = re.sub(r'(?s)""".*?"""|#[^\n]*', "", text)
        return (
            not text or "import *" in code or re.search(rf"(?<![\w.]){re.escape(name)}\b", code) is not None
        )

    @cached_property
    def _imported(self) -> set[str]:
        return {
            record.library.partition(".")[0] for file in self._audit.facts.values() for record in file.imports
        }
