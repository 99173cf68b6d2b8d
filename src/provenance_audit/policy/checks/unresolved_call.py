"""unresolved-call: the owner of a call is unknown."""

from collections.abc import Iterator

from provenance_audit.classify.facts import UNKNOWN
from provenance_audit.policy.audit import Audit
from provenance_audit.result import Finding, RuleInfo

INFO = RuleInfo(
    id="unresolved-call",
    level="warning",
    summary="The owner of a call is unknown.",
    description="No rule can judge a call that was not traced to an origin, so each is a gap in the audit.",
    help="annotate the parameter, variable or return value where the trace stopped",
)


def check(audit: Audit) -> Iterator[Finding]:
    for facts in audit.facts.values():
        for call in facts.calls:
            if call.top_library == UNKNOWN:
                yield Finding(
                    INFO.id,
                    f"the owner of {call.expression}() is unknown",
                    subject=call.expression,
                    span=call.span,
                    label=next(iter(call.diagnostics), ""),
                    help=INFO.help,
                    chain=call.chain,
                    scope=call.scope,
                )
