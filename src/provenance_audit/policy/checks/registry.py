"""The list of built-in checks."""

from collections.abc import Callable, Iterable
from functools import cache
from importlib import import_module
from typing import NamedTuple

from provenance_audit.policy.joined_audit import Audit
from provenance_audit.result import Finding, RuleInfo

# Each is a module of `policy.checks` with `INFO`, `check(audit)` and, if it can lack its
# evidence, `skipped(audit)`. The level of `INFO` goes to every finding that is not a note.
_MODULES = (
    "unreadable_file",
    "missing_dependency",
    "undeclared_dependency",
    "dev_dependency_in_production",
    "unguarded_optional_dependency",
    "unused_dependency",
    "missing_api",
    "wrong_arguments",
    "deprecated_api",
    "vulnerable_dependency",
    "unresolved_call",
)

OFF_BY_DEFAULT = frozenset({"unresolved-call"})


class Check(NamedTuple):
    info: RuleInfo
    run: Callable[[Audit], Iterable[Finding]]
    skipped: Callable[[Audit], str | None]  # why it cannot run


@cache
def all_checks() -> tuple[Check, ...]:
    modules = (import_module(f"{__package__}.{name}") for name in _MODULES)
    return tuple(
        Check(module.INFO, module.check, getattr(module, "skipped", lambda audit: None)) for module in modules
    )
