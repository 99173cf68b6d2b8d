"""Warnings about a policy that is valid but probably does not do what its author meant."""

import builtins
import sys
from collections.abc import Iterator

from provenance_audit.policy.joined_audit import Audit
from provenance_audit.policy.judging import Judgement
from provenance_audit.policy.plan import Plan
from provenance_audit.policy.rules.ban import THIRD_PARTY, Ban
from provenance_audit.policy.rules.file_patterns import is_glob, matches_something
from provenance_audit.similar_names import nearest
from provenance_audit.tracing import TraceOptions, check_names


def warnings_about(plan: Plan, audit: Audit, judgement: Judgement, options: TraceOptions) -> Iterator[str]:
    for check in sorted(plan.gate.rules & judgement.skipped.keys()):
        yield f"--fail-on names {check}, which was skipped: {judgement.skipped[check]}"
    used = {name for facts in audit.facts.values() for use in facts.uses for name in use.matches}
    idle = [
        (ban, entry, names)
        for ban in plan.bans
        for entry, names in ban.spellings.items()
        if names and used.isdisjoint(names)
    ]
    # To look a name up starts the resolver, which a run with nothing changed does without.
    plain = {*sys.stdlib_module_names, *vars(builtins)}
    asked = sorted({name for _, _, names in idle for name in names} - plain)
    absent = check_names(audit.project, asked, options) if asked else {}
    for ban, entry, names in idle:
        if fault := _about_name(names, absent, audit):
            yield f"{ban.info.defined_at}: `{entry}` in the rule `{ban.rule.name}` {fault}"
    for ban in plan.bans:
        yield from (f"{ban.info.defined_at}: {fault}" for fault in _about_files(ban, audit))


def _about_name(names: tuple[str, ...], absent: dict[str, str], audit: Audit) -> str | None:
    name = names[0]
    if any(file.is_shipped and f"{name}.".startswith(f"{file.module}.") for file in audit.project.files):
        return "is the project's own code, and rules cover only libraries"
    if not all(spelling in absent for spelling in names):
        return None
    # With no environment, the libraries that the project imports or declares are all that is known.
    top, dot, rest = name.partition(".")
    libraries = audit.dependencies.libraries_in_brief
    known = {word for library in libraries for word in (library.name, library.distribution) if word}
    near = absent[name]
    if top in known and near.partition(".")[0] != top:
        return None  # the library is real, and only not installed
    if not near and top not in known and (library := nearest(top, sorted({*known, THIRD_PARTY}), cutoff=0.8)):
        near = library + dot + rest
    return f"is nowhere to be found; did you mean `{near}`?" if near else None


def _about_files(ban: Ban, audit: Audit) -> Iterator[str]:
    rule = ban.rule
    for pattern in (*rule.inside, *rule.outside):
        if is_glob(pattern) and not matches_something(pattern, audit.project):
            yield f"`{pattern}` in the rule `{rule.name}` matches no file; globs count from the project root"
    if rule.inside and not any(map(ban.covers, audit.project.files)):
        yield f"the rule `{rule.name}` covers no file"
