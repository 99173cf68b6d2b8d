"""Loads the policy file. A policy that is wrong in any way stops the run."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, NamedTuple

from provenance_audit.errors import AuditError
from provenance_audit.locations import Span
from provenance_audit.project.root import POLICY_FILE, PYPROJECT, find_policy_file
from provenance_audit.project.settings.policy_keys import POLICY_KEYS, RULE_KEYS, Key, plainly_valid
from provenance_audit.project.tomlfile import Keys, TomlFile
from provenance_audit.similar_names import nearest
from provenance_audit.textfiles import UnreadableText, read_text, real_location, shown_path
from provenance_audit.version import TOOL_NAME

_MISNAMED_FILES = (f".{POLICY_FILE}", "provenance_audit.toml")


class Rule(NamedTuple):
    name: str
    forbid: tuple[str, ...]
    inside: tuple[str, ...] = ()
    outside: tuple[str, ...] = ()
    excepted: tuple[str, ...] = ()
    reason: str = ""
    level: Literal["error", "warning", "note"] = "error"
    indirect: bool = False
    type_checking: bool = False
    shipped_only: bool = False
    line: int = 1
    strict: bool = False


class IgnoreEntry(NamedTuple):
    subject: str
    span: Span


@dataclass(frozen=True, slots=True)
class Settings:
    path: Path | None = None  # of the policy file, if there is one
    shown_path: str = ""  # the same for reports: relative to the root, or its name if it lies outside
    exclude: tuple[str, ...] = ()
    fetch: bool = False
    source_roots: tuple[str, ...] = ()
    not_shipped: tuple[str, ...] = ()
    dev_groups: tuple[str, ...] = ()
    rules: tuple[Rule, ...] = ()
    checks: dict[str, str] = field(default_factory=dict)  # a level or "off", by check
    ignore: dict[str, tuple[IgnoreEntry, ...]] = field(default_factory=dict)  # by check
    types: dict[str, str] = field(default_factory=dict)  # a dotted name, and the class that it gives
    type_lines: dict[str, int] = field(default_factory=dict)
    key_lines: dict[tuple[str, str], int] = field(default_factory=dict)  # ("checks" or "ignore", id)


def load_settings(root: Path, config: Path | None = None) -> Settings:
    path = config or find_policy_file(root)
    if path is None:
        _refuse_misnamed_policy(root)
        return Settings()
    absolute = real_location(path)
    document = TomlFile(shown_path(path, root), read_text(path))
    prefix: Keys = ()
    if TOOL_NAME in document.table("tool"):
        prefix = ("tool", TOOL_NAME)
    elif path.name == PYPROJECT:
        raise AuditError(f"{path}: there is no [tool.{TOOL_NAME}] table")
    faults = sorted(
        (document.span(*prefix, *keys).line, text) for keys, text in _faults(document, prefix, root)
    )
    if faults:
        raise AuditError("\n".join(f"{document.path}:{line}: {text}" for line, text in faults))
    return _settings(absolute, document, prefix)


def policy_schema() -> dict[str, Any]:
    from provenance_audit.project.settings.policy_model import Policy

    return Policy.model_json_schema()


def _refuse_misnamed_policy(root: Path) -> None:
    for name in _MISNAMED_FILES:
        if os.path.isfile(root / name):
            raise AuditError(f"{name}: this file would not be read; rename it to {POLICY_FILE}")
    # One that cannot be opened may hold the policy, so that is an error.
    text = read_text(root / PYPROJECT, lenient=True) if os.path.lexists(root / PYPROJECT) else ""
    for header in re.finditer(
        r"""^[ \t]*\[+\s*(tools?\.)?["']?(p[\w-]{12,})""", text, re.MULTILINE | re.IGNORECASE
    ):
        if nearest(header[2], [TOOL_NAME], cutoff=0.85):
            cause = f"unknown table `{header[1] or ''}{header[2]}`; did you mean `tool.{TOOL_NAME}`?"
            raise UnreadableText(PYPROJECT, cause, text.count("\n", 0, header.start()) + 1)


def _faults(document: TomlFile, prefix: Keys, root: Path) -> Iterator[tuple[Keys, str]]:
    table = document.get(*prefix)
    if not plainly_valid(table, POLICY_KEYS):
        from provenance_audit.project.settings.policy_model import faults

        yield from faults(table)
        return
    if prefix and Path(document.path).name == POLICY_FILE:
        for key in document.data.keys() - {"tool"}:
            yield (), f"`{key}` stands outside [tool.{TOOL_NAME}] and would not be read"
    for index, folder in enumerate(table.get("source-roots", ())):
        if not os.path.isdir(root / folder) or not (root / folder).resolve().is_relative_to(root.resolve()):
            yield (
                ("source-roots", index),
                f"`source-roots` names `{folder}`, which is no folder of the project",
            )
    for index, rule in enumerate(table.get("rules", ())):
        yield from ((("rules", index, key), text) for key, text in _rule_faults(rule))


def _rule_faults(rule: dict[str, Any]) -> Iterator[tuple[str, str]]:
    name = rule["name"]
    if not name.strip() or re.search(r"[][,\n]", name):
        yield (
            "name",
            f"`name` must be fit for ignore[...]: not empty, and with no comma or bracket; got {name!r}",
        )
    for key in ("forbid", "inside"):
        if rule.get(key) == []:
            yield key, f"`{key}` is empty, so the rule `{name}` could never be broken"
    for key in ("forbid", "inside", "outside", "except"):
        if not all(item.strip() for item in rule.get(key, ())):
            yield key, f"`{key}` holds an empty string"


def _settings(path: Path, document: TomlFile, prefix: Keys) -> Settings:
    table = _with_defaults(document.get(*prefix), POLICY_KEYS)
    return Settings(
        path=path,
        shown_path=document.path,
        exclude=tuple(pattern.replace("./", "/", pattern.startswith("./")) for pattern in table["exclude"]),
        fetch=table["fetch"],
        source_roots=tuple(table["source-roots"]),
        not_shipped=tuple(table["not-shipped"]),
        dev_groups=tuple(table["dev-groups"]),
        rules=tuple(
            _rule(_with_defaults(rule, RULE_KEYS), document.span(*prefix, "rules", index).line)
            for index, rule in enumerate(table["rules"])
        ),
        checks=dict(table["checks"]),
        types={key.strip(): cls.strip() for key, cls in table["types"].items()},
        type_lines={key.strip(): document.span(*prefix, "types", key).line for key in table["types"]},
        ignore={
            check: tuple(
                IgnoreEntry(subject, document.span(*prefix, "ignore", check, index))
                for index, subject in enumerate(subjects)
            )
            for check, subjects in table["ignore"].items()
        },
        key_lines={
            (section, check): document.span(*prefix, section, check).line
            for section in ("checks", "ignore")
            for check in table[section]
        },
    )


def _with_defaults(table: dict[str, Any], keys: dict[str, Key]) -> dict[str, Any]:
    return {name: table.get(name, key.default) for name, key in keys.items()}


def _rule(table: dict[str, Any], line: int) -> Rule:
    forbid, inside, outside, excepted = (
        tuple(item.strip() for item in table[key]) for key in ("forbid", "inside", "outside", "except")
    )
    return Rule(
        name=table["name"].strip(),
        forbid=forbid,
        inside=inside,
        outside=outside,
        excepted=excepted,
        reason=table["reason"],
        level=table["level"],
        indirect=table["indirect"],
        strict=table["strict"],
        type_checking=table["type-checking"],
        shipped_only=table["shipped-only"],
        line=line,
    )
