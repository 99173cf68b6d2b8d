"""The entries of `forbid` and `except` that can never match."""

import builtins
import re
import sys
from collections.abc import Callable, Iterator, Sequence

from provenance_audit import name_patterns
from provenance_audit.dependencies import is_known_module
from provenance_audit.facts import Absence
from provenance_audit.policy.joined_audit import Audit
from provenance_audit.policy.rules.ban import THIRD_PARTY, Ban, is_narrower
from provenance_audit.policy.rules.behind_others import stands_on
from provenance_audit.policy.rules.file_patterns import file_test, nearest_pattern
from provenance_audit.similar_names import did_you_mean, nearest, normalise

LookUp = Callable[[list[str]], dict[str, Absence]]

_NAME = re.compile(r"[\w*]+(?:[-.][\w*]+)*")
_PLAIN = frozenset({*sys.stdlib_module_names, *vars(builtins)})


def void_entries(bans: Sequence[Ban], audit: Audit, look_up: LookUp) -> Iterator[tuple[Ban, str]]:
    used = {name for facts in audit.facts.values() for use in facts.uses for name in use.matches}
    idle = {names for ban in bans for names in ban.spellings.values() if used.isdisjoint(names)}
    # To look a name up starts the resolver, which a run with nothing changed does without.
    asked = sorted({name for names in idle for name in names if _NAME.fullmatch(name)} - _PLAIN)
    absent = look_up(asked) if asked else {}
    for ban in bans:
        for entry, names in ban.spellings.items():
            fault = _about_name(names, absent, audit) if names and names in idle else None
            if not fault and entry in ban.rule.excepted:
                fault = _about_exception(ban, entry, audit)
            if not fault and names and entry in ban.rule.forbid:
                fault = _about_own_name(ban, names[0], audit)
            if fault:
                yield ban, f"`{entry}` in the rule `{ban.rule.name}` {fault}"


def _about_name(names: tuple[str, ...], absent: dict[str, Absence], audit: Audit) -> str | None:
    name = names[0]
    if not _NAME.fullmatch(name):
        return f"can never match, since it is no dotted name{did_you_mean(_as_name(name, audit))}"
    if "*" in name.partition(".")[0]:
        return _about_open_pattern(names, audit)
    if not all(spelling in absent for spelling in names) or _is_own_module(name, audit):
        return None
    near, is_certain = absent[name]
    if is_certain:
        return f"{'matches nothing' if '*' in name else 'is nowhere to be found'}{did_you_mean(near)}"
    # With no environment, the libraries that the project imports or declares are all that is known.
    top, dot, rest = name.partition(".")
    known = _known_libraries(audit)
    if top in known and near.partition(".")[0] != top:
        return None  # the library is real, and only not installed
    if top not in known and near.partition(".")[0] != top:
        library = nearest(top, sorted({*known, THIRD_PARTY}), cutoff=0.8)
        near = library + dot + rest if library else _nearest_own(name, audit) or near
    return f"is nowhere to be found{did_you_mean(near)}" if near else None


def _nearest_own(name: str, audit: Audit) -> str | None:
    # A library that the project does not use yet, such as `celery`, can share its name with a module.
    if is_known_module(name):
        return None
    own = sorted({part for file in audit.project.files for part in name_patterns.prefixes(file.module)})
    top, dot, rest = name.partition(".")
    longer = next((each + dot + rest for each in own if each.endswith(f".{top}")), None)
    return longer or nearest(name, own, cutoff=0.85)


def _known_libraries(audit: Audit) -> set[str]:
    libraries = audit.dependencies.libraries_in_brief
    return {word for library in libraries for word in (library.name, library.distribution) if word}


def _is_own_module(name: str, audit: Audit) -> bool:
    return any(map(file_test(name), audit.project.files))


def _as_name(text: str, audit: Audit) -> str | None:
    """For a path, a requirement, or a name with a stray sign."""
    if "/" in text or "\\" in text:
        return nearest_pattern(re.sub(r"[/\\]", ".", text.removesuffix(".py")).strip(".*"), audit.project)
    found = _NAME.match(re.sub(r"[:.]+", ".", text).lstrip("."))
    return found[0] if found else None


def _about_open_pattern(names: tuple[str, ...], audit: Audit) -> str | None:
    """One that starts with a wildcard could name a library that is not installed, so this is no proof."""
    modules = [
        *_known_libraries(audit),
        *sys.stdlib_module_names,
        *(file.module for file in audit.project.files),
    ]
    starts = {name.partition(".")[0] for name in names}
    if starts.isdisjoint(("*", "**")) or "." not in names[0]:
        matches = any(name_patterns.covers(start, module) for start in starts for module in modules)
    else:
        matches = _is_own_module(names[0], audit)
    return None if matches else "matches no module of the project, and nothing that the project uses"


def _about_exception(ban: Ban, entry: str, audit: Audit) -> str | None:
    names = ban.spellings[entry]
    forbidden = [name for each in ban.rule.forbid for name in ban.spellings[each]]
    if normalise(entry) in map(normalise, ban.rule.forbid):
        return "is in both `forbid` and `except`, so it forbids nothing"
    tops = {name.partition(".")[0] for name in names}
    is_standard = bool(tops) and tops <= _PLAIN and not _is_own_module(names[0], audit)
    if ban.forbids_third_party and not is_standard:
        return None
    related = [name for name in forbidden if "*" in name or not tops.isdisjoint(_tops(name))]
    if related and not all(any(is_narrower(name, each) for each in names) for name in related):
        return None
    if related:
        return f"excepts nothing, since the narrower `{related[0]}` stays forbidden"
    # A library's class can be imported from another library, and a project's class can inherit from one.
    if names and not is_standard and _may_pass_on(ban, names, audit):
        return None
    return "excepts nothing that the rule forbids"


def _tops(name: str) -> set[str]:
    """All builtins are one library."""
    top = name.partition(".")[0]
    return {"builtins", *vars(builtins)} if top == "builtins" or top in vars(builtins) else {top}


def _may_pass_on(ban: Ban, names: tuple[str, ...], audit: Audit) -> bool:
    if any("*" in name or _is_own_module(name.partition(".")[0], audit) for name in names):
        return True
    tops = {name.partition(".")[0] for name in names}
    forbidden = {name.partition(".")[0] for name in ban.forbidden} - _PLAIN
    # With no environment, what one library takes from another cannot be told.
    if forbidden and not audit.dependencies.has_environment:
        return True
    return any(stands_on(top, other, audit) for top in tops for other in forbidden)


def _about_own_name(ban: Ban, name: str, audit: Audit) -> str | None:
    if "*" in name:
        return None
    is_inside = file_test(name)
    covered = [file for file in audit.project.files if ban.covers(file)]
    if covered and all(map(is_inside, covered)):
        return "holds all the files that the rule covers, and a rule holds nowhere inside what it forbids"
    return None
