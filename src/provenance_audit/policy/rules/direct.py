"""The uses that break a rule in the files that it covers."""

from collections.abc import Iterator

from provenance_audit.facts import FileFacts, Use
from provenance_audit.locations import Span
from provenance_audit.phrases import one_line, with_version
from provenance_audit.policy.joined_audit import Audit
from provenance_audit.policy.rules.ban import Ban
from provenance_audit.result import Finding

_VERBS = {
    "import": "is imported",
    "call": "is called",
    "reference": "is referenced",
    "annotation": "is used in an annotation",
    "write": "is written to",
    "read": "is read",
}
_RANKS = {"call": 0, "write": 1}


def direct_violations(ban: Ban, audit: Audit) -> Iterator[Finding]:
    for path, facts in audit.facts.items():
        if facts.uses and ban.covers(audit.files[path]):
            for uses in _chains(ban, facts):
                yield _finding(ban, uses, audit)


def describe(use: Use, audit: Audit) -> str:
    """`httpx.Client.get, from httpx 0.28.1`."""
    provider = audit.dependencies.provider(use.library_file) if use.library_file else None
    source = f", from {with_version(*provider)}" if provider else ""
    return f"{'assumed to be ' if use.assumed else ''}{use.symbol}{source}"


def _chains(ban: Ban, facts: FileFacts) -> Iterator[list[Use]]:
    """The forbidden uses, with those of one chain of calls together."""
    chains: dict[object, list[Use]] = {}
    for use in facts.uses:
        if ban.forbidden_name(use):
            chains.setdefault(use.span if use.kind in ("import", "annotation") else use.group, []).append(use)
    yield from chains.values()


def _finding(ban: Ban, uses: list[Use], audit: Audit) -> Finding:
    # The first link that is certain: `httpx.get(u)` rather than what is assumed of its `.json()`.
    use = min(
        uses, key=lambda use: (use.assumed, _RANKS.get(use.kind, 2), use.span.end_line, use.span.end_column)
    )
    verb = _VERBS[use.kind].replace("is", "may be", use.assumed)
    message = f"{ban.forbidden_name(use)} {verb} {ban.where or 'but is forbidden'}"
    return Finding(
        ban.rule.name,
        with_reason(message, ban),
        subject=use.symbol,
        span=use.span,
        level=ban.level_of(use),
        label=describe(use, audit),
        help=ban.info.help,
        chain=use.chain,
        library=use.library,
        scope=use.scope,
        statement=_all_lines([use.statement for use in uses]),
    )


def with_reason(message: str, ban: Ban) -> str:
    reason = one_line(ban.rule.reason)
    return f"{message}. {reason}" if reason else message


def _all_lines(spans: list[Span]) -> Span:
    first = min(spans, key=lambda span: span.line)
    return first._replace(end_line=max(span.end_line for span in spans))
