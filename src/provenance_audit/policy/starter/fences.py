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
    left_free: tuple[str, ...]  # globs for migrations and generated code
    files: int

    @property
    def library(self) -> str:
        return _top(self.forbid[0])


def find_fences(audit: Audit, findings: Iterable[Finding]) -> Iterator[Fence]:
    """From the findings of `PROBES`, the most used library first."""
    layout = Layout(audit)
    by_probe = defaultdict(list)
    for finding in findings:
        by_probe[finding.rule].append(finding)
    for probe in sorted(PROBES, key=lambda probe: -len(by_probe[probe.name])):
        uses = by_probe[probe.name]
        if any(not layout.left_free(use.span.path) and not _is_optional_import(use, audit) for use in uses):
            yield _fence(PROBES[probe], uses, audit, layout)


def _is_optional_import(use: Finding, audit: Audit) -> bool:
    """Alone, such an import only asks whether the library is there."""
    return any(record.guard and record.span == use.span for record in audit.facts[use.span.path].imports)


def _fence(family: Family, uses: Sequence[Finding], audit: Audit, layout: Layout) -> Fence:
    by_file = defaultdict(list)
    for use in uses:
        if not layout.left_free(use.span.path):
            by_file[use.span.path].append(use.span)
    homes = _homes(by_file, layout)
    strays = _strays(homes, by_file)
    if not homes:
        standing = Standing.SPREAD
    elif family.is_database and any(map(layout.serves_requests, strays)):
        standing = Standing.IN_ROUTES
    else:
        standing = Standing.FENCED
    left_free = {layout.left_free(use.span.path) for use in uses}
    if family.is_database:  # the next migration will use it, whether or not today's do
        left_free |= {layout.migrations_of(file.path) for file in audit.project.files if file.is_shipped}
    forbid = _names_to_forbid(family, uses)
    return Fence(
        forbid,
        errors=tuple(error for error in family.errors if _top(error) in map(_top, forbid)),
        standing=standing,
        homes=tuple(homes),
        strays=tuple(Stray(module_of(audit.files[path]), by_file[path][0]) for path in strays),
        left_free=tuple(sorted(filter(None, left_free))),
        files=len(by_file),
    )


def _homes(by_file: dict[str, list[Span]], layout: Layout) -> dict[str, list[str]]:
    """The few places that hold most of the uses, with their files; none if there are no such places."""
    users = {path for path in by_file if not layout.serves_requests(path)}  # a route is no home
    places = defaultdict(list)
    for path in sorted(users):
        places[layout.home(path, users)].append(path)
    ranked = sorted(places.items(), key=lambda place: -_share(place[1], by_file))
    major = [(home, paths) for home, paths in ranked if paths[1:] or _share(paths, by_file) > _MINOR_SHARE]
    # A lone module with few uses is a stray, unless that makes too many.
    for homes in (dict(major[:_MAX_HOMES]), dict(ranked[:_MAX_HOMES])):
        strays = _strays(homes, by_file)
        are_minor = len(strays) <= max(1, len(by_file) // 4) or _share(strays, by_file) <= _MINOR_SHARE
        if homes and len(strays) <= _MAX_STRAYS and are_minor:
            return homes
    return {}


def _strays(homes: dict[str, list[str]], by_file: dict[str, list[Span]]) -> list[str]:
    housed = {path for paths in homes.values() for path in paths}
    return [path for path in by_file if path not in housed]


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
