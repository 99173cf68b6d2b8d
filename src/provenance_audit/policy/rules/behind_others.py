"""A forbidden library that the project reaches only through another, whose calls break no rule on it."""

import sys
from collections.abc import Iterator

from provenance_audit.dependencies import Requirement, usual_distribution
from provenance_audit.facts import LOCAL
from provenance_audit.phrases import listed
from provenance_audit.policy.joined_audit import Audit
from provenance_audit.policy.rules.ban import Ban
from provenance_audit.similar_names import normalise

# What well-known libraries stand on, for a run that has neither an environment nor a lock file.
_STANDS_ON = {
    "aioboto3": ("aiobotocore", "boto3", "botocore"),
    "beanie": ("pymongo",),
    "boto3": ("botocore",),
    "celery": ("kombu",),
    "django_redis": ("redis",),
    "fastapi": ("starlette",),
    "flask": ("jinja2", "werkzeug"),
    "flask_sqlalchemy": ("sqlalchemy",),
    "httpx": ("httpcore",),
    "mongoengine": ("pymongo",),
    "motor": ("pymongo",),
    "pandas": ("numpy",),
    "requests": ("urllib3",),
    "sqlmodel": ("pydantic", "sqlalchemy"),
    "typer": ("click",),
}


def reached_through_others(ban: Ban, audit: Audit) -> Iterator[str]:
    """To name the other library in the rule, in either list, shows that its author knows."""
    imported = {each.library for facts in audit.facts.values() for each in facts.imports}
    named = {name.partition(".")[0] for name in ban.names}
    hidden = {name.partition(".")[0] for name in ban.forbidden} - imported - sys.stdlib_module_names
    if not hidden or ban.forbids_third_party:
        return
    in_reach: set[str] = set()
    for path, facts in audit.facts.items():
        if not ban.exempts(audit.files[path]) if ban.rule.indirect else ban.covers(audit.files[path]):
            in_reach.update([each.library for each in facts.imports], [each.library for each in facts.usage])
    others = sorted(each for each in (in_reach & imported) - {LOCAL} if each.partition(".")[0] not in named)
    for library in sorted(hidden):
        if through := [other for other in others if stands_on(other, library, audit)]:
            shown = listed((f"`{each}`" for each in through), "and")
            yield (
                f"the project reaches `{library}` only through {shown}, whose calls do not break "
                f"the rule `{ban.rule.name}`; add `{through[0]}` to its `forbid` or its `except`"
            )


def stands_on(library: str, other: str, audit: Audit) -> bool:
    """The first of two import names requires the second, at any depth."""
    if library in sys.stdlib_module_names:
        return False
    dependencies = audit.dependencies
    roots = [
        requirement
        for name in _distributions(library, audit)
        for requirement in (
            Requirement(name),
            *(each.requirement for each in dependencies.declarations_of(name)),
        )
    ]
    required = dependencies.graph.paths_from(roots).keys() - _distributions(library, audit)
    return other in _STANDS_ON.get(library, ()) or not required.isdisjoint(_distributions(other, audit))


def _distributions(module: str, audit: Audit) -> set[str]:
    installed = {each.name for each in audit.dependencies.installed.providers(module)}
    return installed or {usual_distribution(module) or normalise(module)}
