"""unresolved-call: the owner of a call is unknown, or only guessed."""

from collections.abc import Iterator

from provenance_audit.facts import GUESS, LOCAL, PYTHON, UNKNOWN, Call
from provenance_audit.policy.joined_audit import Audit
from provenance_audit.result import Finding, Level, RuleInfo

INFO = RuleInfo(
    id="unresolved-call",
    level="warning",
    summary="The owner of a call is unknown, or only guessed.",
    description="No rule can judge a call that was not traced to an origin, so each is a gap in the audit.",
    help="annotate the parameter, variable or return value where the trace stopped",
)

_OWNERS = {LOCAL: "this project", PYTHON: "a builtin type"}


def check(audit: Audit) -> Iterator[Finding]:
    for facts in audit.facts.values():
        for call in facts.calls:
            if call.top_library == UNKNOWN:
                yield _finding(call, "unknown", INFO.level)
            elif call.reason == GUESS:
                owner = _OWNERS.get(call.top_library, call.top_library)
                yield _finding(call, f"only guessed to be {owner}", "note")


def _finding(call: Call, answer: str, level: Level) -> Finding:
    return Finding(
        INFO.id,
        f"the owner of {call.expression}() is {answer}",
        level=level,
        subject=call.expression,
        span=call.span,
        label=next(iter(call.diagnostics), ""),
        help=INFO.help,
        chain=call.chain,
        scope=call.scope,
    )
