"""Finds out how well the project keeps each library that reaches the outside world in a few places."""

import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from enum import Enum, auto
from typing import NamedTuple

from provenance_audit.locations import Span
from provenance_audit.policy.joined_audit import Audit
from provenance_audit.policy.starter.homes import Layout, module_of
from provenance_audit.policy.starter.outside_world import FAMILIES, Family
from provenance_audit.project import Rule
from provenance_audit.result import Finding

_MAX_HOMES = 3
_MAX_STRAYS = 3
_MINOR_SHARE = 0.2  # of a library's uses

# Each forbids a family everywhere, so its findings are exactly what a rule on it has to allow.
PROBES = {
    Rule(f"probe-{number}", family.all_names, excepted=family.errors, shipped_only=True): family
    for number, family in enumerate(FAMILIES)
}


class Standing(Enum):
    FENCED = auto()  # perhaps but for a few strays
    IN_ROUTES = auto()  # nearly fenced, but a rule would refuse a new route that is like today's
    SPREAD = auto()


class Stray(NamedTuple):
    """A file that uses the library outside its homes."""

    place: str
    first_use: Span


class Fence(NamedTuple):
    forbid: tuple[str, ...]
    errors: tuple[str, ...]
    standing: Standing
    homes: tuple[str, ...]  # the busiest first
    strays: tuple[Stray, ...]
    migrations: tuple[str, ...]  # globs
    files: int

    @property
    def library(self) -> str:
        return self.forbid[0]


def find_fences(audit: Audit, findings: Iterable[Finding]) -> Iterator[Fence]:
    """From the findings of `PROBES`, the most used library first."""
    layout = Layout(audit)
    by_probe = defaultdict(list)
    for finding in findings:
        by_probe[finding.rule].append(finding)
    for probe in sorted(PROBES, key=lambda probe: -len(by_probe[probe.name])):
        uses = by_probe[probe.name]
        if any(not layout.migrations_of(use.span.path) for use in uses):
            yield _fence(PROBES[probe], uses, audit, layout)


def _fence(family: Family, uses: Sequence[Finding], audit: Audit, layout: Layout) -> Fence:
    by_file = defaultdict(list)
    for use in uses:
        if not layout.migrations_of(use.span.path):
            by_file[use.span.path].append(use.span)
    homes = _homes(by_file, layout)
    housed = {path for paths in homes.values() for path in paths}
    strays = [path for path in by_file if path not in housed]
    few_strays = len(strays) <= max(1, len(housed) // 3) or _share(strays, by_file) <= _MINOR_SHARE
    if not homes or len(strays) > _MAX_STRAYS or not few_strays:
        standing = Standing.SPREAD
    elif family.is_database and any(map(layout.serves_requests, strays)):
        standing = Standing.IN_ROUTES
    else:
        standing = Standing.FENCED
    # The next migration will use the database, whether or not today's do.
    paths = audit.files if family.is_database else (use.span.path for use in uses)
    migrations = {layout.migrations_of(path) for path in paths if audit.files[path].is_shipped}
    forbid = _names_to_forbid(family, uses)
    return Fence(
        forbid,
        errors=tuple(error for error in family.errors if _top(error) in map(_top, forbid)),
        standing=standing,
        homes=tuple(homes),
        strays=tuple(Stray(module_of(audit.files[path]), by_file[path][0]) for path in strays),
        migrations=tuple(sorted(filter(None, migrations))),
        files=len(by_file),
    )


def _homes(by_file: dict[str, list[Span]], layout: Layout) -> dict[str, list[str]]:
    """The few places that hold most of the uses, with their files. A route is never one."""
    users = {path for path in by_file if not layout.serves_requests(path)}
    places = defaultdict(list)
    for path in sorted(users):
        places[layout.home(path, users)].append(path)
    ranked = sorted(places.items(), key=lambda place: -_share(place[1], by_file))
    homes = [
        (home, paths) for home, paths in ranked if len(paths) > 1 or _share(paths, by_file) > _MINOR_SHARE
    ]
    return dict(homes[:_MAX_HOMES])


def _share(paths: Iterable[str], by_file: dict[str, list[Span]]) -> float:
    return sum(len(by_file[path]) for path in paths) / sum(map(len, by_file.values()))


def _names_to_forbid(family: Family, uses: Sequence[Finding]) -> tuple[str, ...]:
    used = {_top(use.library or use.subject) for use in uses}
    names = [name for name in family.names if _top(name) in used]
    # A name of the standard library always exists, so it can head the rule.
    first = [name for name in family.names[:1] if not names and _top(name) in sys.stdlib_module_names]
    return (*first, *names, *family.companions) or family.names


def _top(name: str) -> str:
    return name.partition(".")[0]
