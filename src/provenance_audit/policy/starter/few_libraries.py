"""The policy that `init` writes: a few rules, each around a library that is kept in a few places already."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from provenance_audit.output import visible
from provenance_audit.phrases import counted, listed
from provenance_audit.policy.starter.fences import Fence, Standing
from provenance_audit.policy.starter.toml_text import array, ignore_table, quoted
from provenance_audit.project import POLICY_VERSION
from provenance_audit.result import Finding

_MAX_RULES = 6
_COMMENT_WIDTH = 100

_HEADER = f"""\
# The policy of provenance-audit. Each rule keeps a library in the places that `outside` lists.
version = {POLICY_VERSION}
"""
_FETCH = "# Read the pinned libraries from the package index, so that CI needs nothing installed:\n"
_EXAMPLE = """\
# No library that reaches the outside world is kept in a few places yet. A rule looks like this:
# [[rules]]
# name = "http-in-gateway"
# forbid = ["httpx", "requests"]
# outside = ["shop.gateway"]
# shipped-only = true
"""


class Starter(NamedTuple):
    text: str
    remarks: tuple[str, ...] = ()  # for the user, a line each


def policy_for_few_libraries(fences: Iterable[Fence], findings: Iterable[Finding], *, fetch: bool) -> Starter:
    by_standing: dict[Standing, list[Fence]] = {standing: [] for standing in Standing}
    for fence in fences:
        by_standing[fence.standing].append(fence)
    fenced, in_routes = by_standing[Standing.FENCED], by_standing[Standing.IN_ROUTES]
    kept = fenced[:_MAX_RULES]
    passed_over = list(_passed_over(fenced[_MAX_RULES:], by_standing[Standing.SPREAD]))
    parts = [
        _HEADER,
        _FETCH + ("fetch = true\n" if fetch else "# fetch = true\n"),
        *map(_rule, kept),
        *map(_suggestion, in_routes),
        "" if kept or in_routes else _EXAMPLE,
        "".join(map(_comment, passed_over)),
        *ignore_table(findings),
    ]
    remarks = (*map(_remark, [*kept, *in_routes]), *passed_over)
    return Starter("\n".join(filter(None, parts)), remarks)


def _rule(fence: Fence) -> str:
    strays = _comment(f"{fence.library} is nearly fenced. Allowed only for now: {_stray_places(fence)}.")
    return (strays if fence.strays else "") + _table(fence, [stray.place for stray in fence.strays])


def _suggestion(fence: Fence) -> str:
    advice = (
        f"{fence.library} is nearly fenced, but routes use it. "
        f"Move its use out of {_stray_places(fence)}, or baseline it, and switch this rule on."
    )
    return _comment(advice) + textwrap.indent(_table(fence, []), "# ")


def _table(fence: Fence, strays: Sequence[str]) -> str:
    name = f"confine-{fence.library}".replace("_", "-").lower()
    return (
        f"[[rules]]\nname = {quoted(name)}\n"
        + array("forbid", fence.forbid)
        + (array("except", fence.errors) if fence.errors else "")
        + array("outside", [*fence.homes, *strays, *fence.left_free])
        + "shipped-only = true\n"
    )


def _stray_places(fence: Fence) -> str:
    return listed((stray.place for stray in fence.strays), "and")


def _remark(fence: Fence) -> str:
    homes = listed(fence.homes, "and")
    if not fence.strays:
        return f"{fence.library} is fenced in {homes}."
    places = listed((f"{stray.first_use.path}:{stray.first_use.line}" for stray in fence.strays), "and")
    outcome = "The rule allows that for now" if fence.standing is Standing.FENCED else "Its rule is a comment"
    return f"{fence.library} is nearly fenced in {homes}; outside: {places}. {outcome}."


def _passed_over(beyond_limit: Sequence[Fence], spread: Sequence[Fence]) -> Iterator[str]:
    if beyond_limit:
        names = ", ".join(f"{fence.library} ({fence.homes[0]})" for fence in beyond_limit)
        yield f"Also kept in a few places, should you want more rules: {names}."
    if spread:
        names = ", ".join(f"{fence.library} ({counted(fence.files, 'file')})" for fence in spread)
        yield f"No rule for what is spread out, or used only in routes: {names}."


def _comment(text: str) -> str:
    lines = textwrap.wrap(visible(text), _COMMENT_WIDTH, break_long_words=False, break_on_hyphens=False)
    return "".join(f"# {line}\n" for line in lines)
