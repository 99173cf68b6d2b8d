"""Reads pip-audit's JSON output."""

import json
import re
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError, model_validator

from provenance_audit.dependencies.advisories import Advisories, Advisory
from provenance_audit.dependencies.requirement import NAME
from provenance_audit.similar_names import normalise
from provenance_audit.textfiles import UnreadableText, read_text, shown_path


def _distribution_name(text: str) -> str:
    name = normalise(text.strip())
    if not re.fullmatch(NAME, name):
        raise ValueError(f"{name[:80]!r} is not the name of a distribution")
    return name


class _Flaw(BaseModel):
    id: str
    fix_versions: tuple[str, ...] | None = None
    aliases: tuple[str, ...] | None = None


class _Dependency(BaseModel):
    name: str  # of a URL or an editable requirement that was skipped, its whole line
    version: str = ""
    vulns: list[_Flaw] | None = None
    skip_reason: str | None = None

    @model_validator(mode="after")
    def _was_checked_or_skipped(self) -> "_Dependency":
        if self.skip_reason is None and (self.vulns is None or (self.vulns and not self.version)):
            raise ValueError("expected `version` and `vulns`, or `skip_reason`")
        self.name = normalise(self.name.strip()) if self.skip_reason else _distribution_name(self.name)
        return self


class _Report(BaseModel):
    dependencies: list[_Dependency]


def read_advisories(path: Path, root: Path) -> Advisories:
    entries: dict[tuple[str, str], Advisory] = {}
    skipped = {}
    for item in _validated(path, _document(path)).dependencies:
        if item.skip_reason is not None:
            skipped[item.name] = item.skip_reason
            continue
        for flaw in item.vulns or ():
            advisory = Advisory(flaw.id, item.name, item.version, flaw.fix_versions or (), flaw.aliases or ())
            entries.setdefault((item.name, flaw.id), advisory)
    return Advisories(shown_path(path, root), tuple(entries[key] for key in sorted(entries)), skipped)


def _document(path: Path) -> Any:
    text = read_text(path)
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        cause = f"invalid JSON: {error.msg}; write it with `pip-audit --format json --output FILE`"
        raise UnreadableText(path, cause, error.lineno) from None
    except (RecursionError, ValueError):
        raise UnreadableText(path, "invalid JSON: a value is too deep or too long") from None


def _validated(path: Path, document: Any) -> _Report:
    try:
        # Old releases of pip-audit wrote the bare list.
        return _Report.model_validate(document if isinstance(document, dict) else {"dependencies": document})
    except ValidationError as error:
        fault = error.errors()[0]
        where = ".".join(map(str, fault["loc"]))
        cause = "expected an object" if fault["type"] == "model_type" else fault["msg"]
        cause = cause.removeprefix("Value error, ")
        raise UnreadableText(path, f"this is not pip-audit's JSON output: at `{where}`: {cause}") from None
