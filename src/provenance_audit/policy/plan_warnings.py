"""Warnings about a policy that is valid but probably does not do what its author meant."""

import os
import re
from collections.abc import Iterator

from provenance_audit import name_patterns
from provenance_audit.policy.joined_audit import Audit
from provenance_audit.policy.judging import Judgement
from provenance_audit.policy.plan import Plan
from provenance_audit.policy.rules.ban import Ban
from provenance_audit.policy.rules.behind_others import reached_through_others
from provenance_audit.policy.rules.file_patterns import file_test, is_glob, matches_something
from provenance_audit.policy.rules.void_entries import void_entries
from provenance_audit.project import Project
from provenance_audit.similar_names import did_you_mean, nearest, normalise
from provenance_audit.tracing import TraceOptions, check_names


def warnings_about(plan: Plan, audit: Audit, judgement: Judgement, options: TraceOptions) -> Iterator[str]:
    for check in sorted(plan.gate.rules & judgement.skipped.keys()):
        yield f"--fail-on names {check}, which was skipped: {judgement.skipped[check]}"
    for ban, fault in void_entries(
        plan.bans, audit, lambda names: check_names(audit.project, names, options)
    ):
        yield f"{ban.info.defined_at}: {fault}"
    yield from (f"{audit.settings.shown_path}: {fault}" for fault in _about_settings(audit))
    for ban in plan.bans:
        for fault in (*_about_files(ban, audit), *reached_through_others(ban, audit)):
            yield f"{ban.info.defined_at}: {fault}"


def _about_files(ban: Ban, audit: Audit) -> Iterator[str]:
    rule = ban.rule
    for pattern in (*rule.inside, *rule.outside):
        if is_glob(pattern) and not matches_something(pattern, audit.project):
            yield f"`{pattern}` in the rule `{rule.name}` matches no file; globs count from the project root"
    if rule.inside and not any(map(ban.covers, audit.project.files)):
        yield f"the rule `{rule.name}` covers no file"
        return
    for pattern in rule.inside:
        if wider := next((each for each in rule.outside if _lies_in(pattern, each)), None):
            yield f"`{pattern}` in the rule `{rule.name}` covers nothing, since `{wider}` is exempt"
    # An indirect rule stops at its `outside` modules, wherever they are.
    for pattern in rule.outside if rule.inside and not rule.indirect else ():
        if all(_are_apart(pattern, each, audit) for each in rule.inside):
            yield f"`{pattern}` in the rule `{rule.name}` exempts nothing, since it is not `inside`"


def _lies_in(pattern: str, other: str) -> bool:
    return not is_glob(pattern) and "*" not in pattern and name_patterns.covers(other, pattern)


def _are_apart(pattern: str, other: str, audit: Audit) -> bool:
    """No file can ever match both."""
    if any(is_glob(each) or "*" in each for each in (pattern, other)):
        return False
    # One file can go by its module's name and by its path.
    shared = any(map(file_test(pattern), filter(file_test(other), audit.project.files)))
    return not (shared or _lies_in(pattern, other) or _lies_in(other, pattern))


def _about_settings(audit: Audit) -> Iterator[str]:
    settings, project = audit.settings, audit.project
    for key, patterns in (("exclude", settings.exclude), ("not-shipped", settings.not_shipped)):
        for pattern in patterns:
            if path := _path_meant(pattern.removeprefix("!"), project):
                yield f"`{pattern}` in `{key}` is no path; did you mean `{path}`?"
    manifests = audit.dependencies.declarations.manifests if settings.dev_groups else []
    groups = sorted({each.group.name for manifest in manifests for each in manifest.declarations})
    for entry in settings.dev_groups:
        name = entry.lstrip("!")
        if normalise(name) not in map(normalise, groups) and not os.path.exists(project.root / name):
            yield f"`{entry}` in `dev-groups` names no group or file{did_you_mean(nearest(name, groups))}"


def _path_meant(pattern: str, project: Project) -> str | None:
    """For a dotted module, or a path with backslashes."""
    if re.fullmatch(r"\w+(\\[\w.]+)+\\?", pattern):
        return pattern.replace("\\", "/")
    if re.fullmatch(r"\w+(\.\w+)+", pattern):
        stem = f"/{pattern.replace('.', '/')}"
        for file in filter(file_test(pattern), project.files):
            before, found, after = f"/{file.path}".partition(stem)
            if found:
                return f"{before}{stem}{'/' if after.startswith('/') else after}".lstrip("/")
    return None
