"""--fail-on: which findings fail the run."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

from provenance_audit.errors import AuditError
from provenance_audit.result import LEVELS, Finding
from provenance_audit.similar_names import suggest

KEYWORDS = (*LEVELS, "never")


class Gate(NamedTuple):
    levels: frozenset[str]
    rules: frozenset[str]

    def fails(self, findings: Iterable[Finding]) -> bool:
        return any(finding.level in self.levels or finding.rule in self.rules for finding in findings)


def read_gate(values: Iterable[str], ids: Collection[str]) -> Gate:
    """Each value is a comma-separated list. With none, errors fail."""
    words = [word.strip() for value in values for word in value.split(",")] or ["error"]
    if not any(words):
        raise AuditError(f"--fail-on is empty; give {', '.join(KEYWORDS)} or a rule id")
    for word in filter(None, words):
        if word not in KEYWORDS and word not in ids:
            raise AuditError(
                f"--fail-on: there is no level or rule `{word}`; {suggest(word, [*KEYWORDS, *ids])}"
            )
    depth = max((LEVELS.index(level) + 1 for level in LEVELS if level in words), default=0)
    return Gate(frozenset(LEVELS[:depth]), frozenset(ids).intersection(words))
