"""Reads pip-audit's JSON output."""

import json
import re
from pathlib import Path
from typing import Any, NamedTuple

from provenance_audit.dependencies.requirement import NAME
from provenance_audit.errors import AuditError
from provenance_audit.project.spelling import normalise
from provenance_audit.textfiles import UnreadableText, read_text, shown_path


class Advisory(NamedTuple):
    id: str
    distribution: str  # normalised
    version: str  # the one that was checked
    fix_versions: tuple[str, ...]
    aliases: tuple[str, ...]


class Advisories(NamedTuple):
    path: str  # as reports show it
    entries: tuple[Advisory, ...]
    skipped: dict[str, str]  # why pip-audit did not check a distribution


def read_advisories(path: Path, root: Path) -> Advisories:
    text = read_text(path)
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        cause = f"invalid JSON: {error.msg}; write it with `pip-audit --format json --output FILE`"
        raise UnreadableText(path, cause, error.lineno) from None
    except (RecursionError, ValueError):
        raise UnreadableText(path, "invalid JSON: a value is too deep or too long") from None
    entries: dict[tuple[str, str], Advisory] = {}
    skipped = {}
    try:
        # Old releases of pip-audit wrote the bare list.
        for item in document if isinstance(document, list) else _field(document, "dependencies", list):
            name = normalise(_field(item, "name", str).strip())
            if not re.fullmatch(NAME, name):
                raise AuditError(f"{name[:80]!r} is not the name of a distribution")
            if "skip_reason" in item:
                skipped[name] = str(item["skip_reason"])
                continue
            for flaw in _field(item, "vulns", list):
                advisory = Advisory(
                    _field(flaw, "id", str),
                    name,
                    _field(item, "version", str),
                    _strings(flaw, "fix_versions"),
                    _strings(flaw, "aliases"),
                )
                entries.setdefault((name, advisory.id), advisory)
    except AuditError as error:
        raise AuditError(f"{path}: this is not pip-audit's JSON output: {error}") from None
    return Advisories(shown_path(path, root), tuple(entries[key] for key in sorted(entries)), skipped)


def _field(item: Any, key: str, wanted: type) -> Any:
    if not isinstance(item, dict) or not isinstance(item.get(key), wanted):
        raise AuditError(f'expected an object with a {"list" if wanted is list else "string"} named "{key}"')
    return item[key]


def _strings(item: dict[str, Any], key: str) -> tuple[str, ...]:
    return tuple(map(str, _field(item, key, list))) if item.get(key) is not None else ()
