"""The policy file as a pydantic model: what is wrong with a bad one, and the JSON Schema."""

from collections.abc import Iterator, Mapping
from types import GenericAlias
from typing import Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError, create_model

from provenance_audit.project.settings.policy_keys import (
    POLICY_KEYS,
    POLICY_VERSION,
    RULE_KEYS,
    Key,
    RuleTable,
)
from provenance_audit.project.tomlfile import Keys
from provenance_audit.similar_names import nearest

_WANTED = {
    "string_type": "a string",
    "bool_type": "true or false",
    "list_type": "a list",
    "dict_type": "a table",
    "model_type": "a table",
}


def _model(name: str, keys: dict[str, Key]) -> type[BaseModel]:
    fields: dict[str, Any] = {
        spelling: (
            GenericAlias(list, _model("Rule", RULE_KEYS)) if key.type == list[RuleTable] else key.type,
            Field(key.default, description=key.description),
        )
        for spelling, key in keys.items()
    }
    return create_model(name, __config__=ConfigDict(extra="forbid", strict=True), **fields)


Policy = _model("Policy", POLICY_KEYS)


def faults(table: Any) -> Iterator[tuple[Keys, str]]:
    """Each fault, with the keys that lead to it."""
    try:
        Policy.model_validate(table)
    except ValidationError as error:
        for fault in error.errors():
            yield fault["loc"], _explain(fault)


def _explain(fault: Mapping[str, Any]) -> str:
    keys, value = fault["loc"], fault["input"]
    name = next((key for key in reversed(keys) if isinstance(key, str)), "the policy")
    subject = f"each item of `{name}`" if keys and isinstance(keys[-1], int) else f"`{name}`"
    if fault["type"] == "extra_forbidden":
        return _unknown_key(name, in_rule=len(keys) > 1)
    if fault["type"] == "missing":
        return f"this rule lacks the key `{name}`"
    if keys == ("version",):
        return f"`version` is {value!r}, but this release reads version {POLICY_VERSION} of the policy format"
    if fault["type"] == "literal_error":
        expected = fault["ctx"]["expected"]
        guess = nearest(str(value), expected.split("'")[1::2], cutoff=0.5)
        return f"{subject} must be {expected}, not {_shown(value)}" + (
            f"; did you mean `{guess}`?" * bool(guess)
        )
    message = f"{subject} must be {_WANTED.get(fault['type'], 'of another type')}, not {_shown(value)}"
    if keys[:1] == ("types",) and len(keys) > 1 and isinstance(value, dict):
        return f'{message}; put a dotted name in quotes, as in "shop.wiring.locate" = "httpx.Client"'
    if keys == ("rules",):
        return f"{message}; start each rule with [[rules]], in double brackets"
    if fault["type"] == "list_type" and isinstance(value, str):
        return f'{message}; write {name} = ["{value}"]'
    return message


def _unknown_key(name: str, in_rule: bool) -> str:
    valid = RULE_KEYS if in_rule else POLICY_KEYS
    if in_rule and name in POLICY_KEYS:
        return f"unknown key `{name}` in a rule; move it above the first rule"
    if not in_rule and name in RULE_KEYS:
        return f"unknown key `{name}`; it belongs to a rule, under [[rules]]"
    if guess := nearest(name, valid):
        return f"unknown key `{name}`; did you mean `{guess}`?"
    return f"unknown key `{name}`; the keys are {', '.join(valid)}"


def _shown(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, dict):
        return "a table"
    return "a list" if isinstance(value, list) else repr(value)
