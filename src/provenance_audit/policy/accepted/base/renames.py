"""Which files moved. Git's own answer misses a move that is not staged, and reads data files."""

import os
from collections import Counter, defaultdict
from collections.abc import Iterable

from provenance_audit.policy.accepted.written import Sources
from provenance_audit.policy.joined_audit import Audit


def renames(old: Audit, old_paths: Iterable[str], new: Audit, new_paths: Iterable[str]) -> dict[str, str]:
    """Of the old paths that are gone, the new path of each that kept half of its lines."""
    gone = _lines(old, old_paths, absent_from=new)
    added = _lines(new, new_paths, absent_from=old) if gone else {}
    holders = defaultdict(list)
    for path, lines in added.items():
        for line in lines:
            holders[line].append(path)
    pairs = []
    for path, lines in gone.items():
        for other, shared in Counter(other for line in lines for other in holders[line]).items():
            likeness = shared / max(len(lines), len(added[other]))
            if likeness >= 0.5:
                same_end = sum(map(str.__eq__, reversed(path.split("/")), reversed(other.split("/"))))
                pairs.append((-likeness, -same_end, path, other))
    moved: dict[str, str] = {}
    for _, _, path, other in sorted(pairs):
        if path not in moved and added.pop(other, None) is not None:
            moved[path] = other
    return moved


def _lines(audit: Audit, paths: Iterable[str], absent_from: Audit) -> dict[str, set[str]]:
    sources, elsewhere = Sources(audit), absent_from.project.root
    return {
        path: set(filter(None, map(str.strip, sources.within(path).split("\n"))))
        for path in sorted(set(paths))
        if path not in absent_from.files and (path in audit.files or not os.path.lexists(elsewhere / path))
    }
