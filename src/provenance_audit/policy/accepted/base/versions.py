"""Findings that rest on a library's version, where both trees were read with today's.

An advisory file, and any environment but a fetched one, describe today's versions. What they show in the old
tree counts only if that tree could have had the same version.
"""

from provenance_audit.dependencies import admits, surely_provides
from provenance_audit.policy.accepted.fingerprints import ADVISORY
from provenance_audit.policy.joined_audit import Audit
from provenance_audit.result import Finding

_API_CHECKS = ("missing-api", "wrong-arguments", "deprecated-api")


def comes_with_a_move(finding: Finding, old: Audit, today: Audit) -> bool:
    """Of a finding in the old tree."""
    dependencies = today.dependencies
    if finding.rule == ADVISORY:
        entries = dependencies.advisories.entries if dependencies.advisories else ()
        versions = [
            (each.distribution, each.version) for each in entries if each.distribution == finding.subject
        ]
    elif today.project.environment.is_fetched or not finding.library:
        return False
    elif finding.rule in _API_CHECKS:
        versions = [
            (each.name, each.version or "") for each in dependencies.installed.providers(finding.library)
        ]
    elif finding.rule == "missing-dependency":
        dropped = old.dependencies.locked.names.keys() - dependencies.locked.names.keys()
        return any(surely_provides(name, finding.library) for name in dropped)
    else:
        return False
    return any(_has_moved(name, version, old, today) for name, version in versions)


def _has_moved(name: str, version: str, old: Audit, today: Audit) -> bool:
    before, now = _ranges(name, old), _ranges(name, today)
    if before == now:
        return False
    if before is None:
        # A lock that the change adds only writes down what the old declarations brought in.
        first = today.dependencies.pulled_in_by(name)[:1]
        was_locked = any(lock.is_complete for lock in old.dependencies.locked.locks)
        return was_locked or not any(_ranges(root, old) == _ranges(root, today) for root in first)
    return not all(admits(specifier, version) for specifier in before)


def _ranges(name: str, audit: Audit) -> set[str] | None:
    """What a tree says of a distribution's version. None if it does not ask for it at all."""
    dependencies = audit.dependencies
    if version := dependencies.locked.version(name):
        return {f"=={version}"}
    if declared := dependencies.declarations_of(name):
        return {declaration.requirement.specifier for declaration in declared}
    return {""} if dependencies.pulled_in_by(name) else None
