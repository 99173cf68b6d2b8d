"""Every key of the policy file, with its type. Validation and the JSON Schema both come from here."""

from types import GenericAlias
from typing import Any, Literal, NamedTuple, get_args, get_origin

POLICY_VERSION = 1


class Key(NamedTuple):
    type: Any
    default: Any  # `...` when the key is required
    description: str


class RuleTable:
    """Stands for a table of `RULE_KEYS`."""


RULE_KEYS = {
    "name": Key(str, ..., "The rule id of its findings."),
    "forbid": Key(
        list[str], ..., 'Import names, symbols, builtins, distributions, own modules, or "third-party".'
    ),
    "inside": Key(list[str], [], "Dotted modules or path globs in which the rule holds."),
    "outside": Key(list[str], [], "Dotted modules or path globs that are free of the rule."),
    "except": Key(list[str], [], "Names that stay allowed."),
    "reason": Key(str, "", "Why the rule exists. Shown with each finding."),
    "level": Key(Literal["error", "warning", "note"], "error", "The level of its findings."),
    "indirect": Key(bool, False, "Also report calls that reach a forbidden name through project code."),
    "shipped-only": Key(bool, False, "Leave tests, docs, examples and tool scripts alone."),
    "strict": Key(bool, False, "Undecided calls and assumptions break the rule too, at its own level."),
    "type-checking": Key(bool, False, "Also report annotations and imports under TYPE_CHECKING."),
}

POLICY_KEYS = {
    "version": Key(Literal[1], POLICY_VERSION, "The version of the policy format."),
    "exclude": Key(list[str], [], "Files that are not reported, in gitignore syntax."),
    "fetch": Key(bool, False, "Read the pinned libraries from the package index, not from an environment."),
    "source-roots": Key(list[str], [], "Folders that imports count from, besides those found unaided."),
    "not-shipped": Key(
        list[str],
        [],
        "More files that are not shipped code, in gitignore syntax. `!` marks files as shipped.",
    ),
    "dev-groups": Key(
        list[str],
        [],
        "More extras, groups or requirements files for development. `!` takes one off the list.",
    ),
    "rules": Key(list[RuleTable], [], "Which libraries may be used where."),
    "types": Key(dict[str, str], {}, "The class that a dotted name holds or, for a function, returns."),
    "checks": Key(
        dict[str, Literal["error", "warning", "note", "off"]], {}, "The level of each built-in check."
    ),
    "ignore": Key(dict[str, list[str]], {}, "Subjects that are not reported, by check."),
}


def plainly_valid(table: Any, keys: dict[str, Key]) -> bool:
    """Lets a valid policy pass without importing pydantic, which takes half the time of a warm run."""
    return (
        isinstance(table, dict)
        and all(name in keys and _has_type(value, keys[name].type) for name, value in table.items())
        and all(name in table for name, key in keys.items() if key.default is ...)
    )


def _has_type(value: Any, wanted: Any) -> bool:
    if wanted is RuleTable:
        return plainly_valid(value, RULE_KEYS)
    if get_origin(wanted) is Literal:
        return value in get_args(wanted)
    if isinstance(wanted, GenericAlias):
        if type(value) is not get_origin(wanted):
            return False
        items: Any = value.values() if isinstance(value, dict) else value
        return all(_has_type(item, get_args(wanted)[-1]) for item in items)
    return type(value) is wanted
