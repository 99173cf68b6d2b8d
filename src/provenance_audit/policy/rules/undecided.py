"""The calls in a rule's files that may break it, although no trace can say."""

from collections.abc import Iterator
from typing import NamedTuple

from provenance_audit.facts import Undecided
from provenance_audit.policy.joined_audit import Audit
from provenance_audit.policy.rules.ban import Ban
from provenance_audit.policy.rules.direct import with_reason
from provenance_audit.result import Finding


class OpenCall(NamedTuple):
    finding: Finding  # as a strict rule reports it
    starts_chain: bool  # a chain of calls is one finding


def undecided_calls(ban: Ban, audit: Audit) -> Iterator[OpenCall]:
    for path, facts in audit.facts.items():
        if not facts.undecided or not ban.covers(audit.files[path]):
            continue
        reported = {use.group for use in facts.uses if use.kind == "call" and ban.forbidden_name(use)}
        started = set()
        for call in facts.undecided:
            if call.group not in reported and (name := ban.suspected_name(call)):
                yield OpenCall(_finding(ban, call, name), call.group not in started)
                started.add(call.group)


def _finding(ban: Ban, call: Undecided, name: str) -> Finding:
    message = (
        f"{name} may be called {ban.where or 'but is forbidden'}: the owner of `{call.method}` is undecided"
    )
    return Finding(
        ban.rule.name,
        with_reason(f"{message}; to settle it, {call.remedy}", ban) if ban.rule.strict else message,
        # Which of the rule's libraries has the method depends on the environment, and a fingerprint must not.
        subject=f"?.{call.method}",
        span=call.span,
        level=ban.rule.level if ban.rule.strict else "note",
        label=call.why,
        help=call.remedy,
        chain=call.chain,
        scope=call.scope,
    )
