"""The baseline file: findings that were accepted, so that only new ones are reported."""

import json
import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from provenance_audit.errors import AuditError
from provenance_audit.locations import Span
from provenance_audit.textfiles import UnreadableText, read_text, shown_path

BASELINE_FILE = "provenance-baseline.json"
FORMAT = 2
_LAST_COMMA = re.compile(r"(?<=\}),(?=\s*\]\s*\}\s*\Z)")
_REMEDY = "run `provenance-audit baseline` to write it again"


WITHOUT_LIBRARIES = "without libraries"
WITH_LIBRARIES = "with libraries"
_TEXT_KEYS = ("path", "rule", "scope", "subject", "fingerprint")


class Entry(NamedTuple):
    path: str
    rule: str
    scope: str
    subject: str  # the code as written; in format 1, the symbol
    fingerprint: str
    # If not every run is known to find it: "with sqlalchemy", "with libraries" or "without libraries".
    when: str = ""
    aliases: tuple[str, ...] = ()  # an advisory's other ids
    format: int = FORMAT  # a file keeps an older entry that the run which wrote it could not check


class Baseline(NamedTuple):
    entries: tuple[Entry, ...] = ()
    shown_path: str = ""
    text: str = ""

    @property
    def spans(self) -> dict[str, Span]:
        """By fingerprint."""
        return {
            match[1]: Span(self.shown_path, number, match.start() + 1, number, match.end() + 1)
            for number, line in enumerate(self.text.split("\n"), 1)
            for match in re.finditer(r'"fingerprint"\s*:\s*"([^"]*)"', line)
        }


def load_baseline(root: Path, given: Path | None) -> Baseline:
    path = given or root / BASELINE_FILE
    if given is None and not os.path.lexists(path):
        return Baseline()
    shown = shown_path(path, root)
    text = read_text(path)
    return Baseline(read_entries(text, shown), shown, text)


def read_entries(text: str, name: str) -> tuple[Entry, ...]:
    try:
        # Whoever removes the last entry by hand leaves a comma behind.
        document = json.loads(_LAST_COMMA.sub("", text))
    except json.JSONDecodeError as error:
        cause = "holds a merge conflict" if "\n<<<<<<<" in text else f"is not valid JSON ({error.msg})"
        raise UnreadableText(name, f"the baseline {cause}; {_REMEDY}", error.lineno) from None
    except (RecursionError, ValueError):
        document = None
    if not isinstance(document, dict) or "version" not in document:
        raise UnreadableText(name, "this is not a baseline: it has no `version`")
    if (version := document["version"]) not in (1, FORMAT):
        cause = f"the baseline has version {version!r}, and this release reads versions 1 and {FORMAT}"
        raise UnreadableText(name, cause)
    if not isinstance(items := document.get("findings"), list):
        raise UnreadableText(name, f"the baseline has no list of `findings`; {_REMEDY}")
    return tuple(_entry(item, number, name, int(version)) for number, item in enumerate(items, 1))


def _entry(item: Any, number: int, name: str, version: int) -> Entry:
    for key in _TEXT_KEYS:
        if not isinstance(item, dict) or not isinstance(item.get(key), str):
            raise UnreadableText(name, f"entry {number} of the baseline has no text under `{key}`; {_REMEDY}")
    entry = Entry._make([*(item[key] for key in _TEXT_KEYS), "", (), version])
    match {"when": "", "aliases": [], "format": version} | (item if version > 1 else {}):
        case {"when": str(when), "aliases": list(aliases), "format": (1 | 2) as own}:
            return entry._replace(when=when, aliases=tuple(map(str, aliases)), format=int(own))
    raise UnreadableText(
        name, f"entry {number} of the baseline has a bad `when`, `aliases` or `format`; {_REMEDY}"
    )


def entries_before(path: Path) -> tuple[Entry, ...]:
    """Of the file that is about to be written again."""
    text = read_text(path) if os.path.isfile(path) else ""
    try:
        return read_entries(text, path.name)
    except UnreadableText:
        # A damaged baseline is replaced, but not some other file that was named by mistake.
        if text.strip() and path.name != BASELINE_FILE and '"fingerprint"' not in text:
            raise AuditError(f"{path} is not a baseline, so it was not overwritten") from None
        return ()


def render_baseline(entries: Iterable[Entry]) -> str:
    """One entry on a line, sorted, with no line numbers: a diff shows only what came and went."""
    usual = Entry._field_defaults
    stored = (
        {key: value for key, value in each._asdict().items() if value != usual.get(key)}
        for each in sorted(entries)
    )
    lines = ",\n".join(f"    {json.dumps(entry)}" for entry in stored)
    findings = f"[\n{lines}\n  ]" if lines else "[]"
    return f'{{\n  "version": {FORMAT},\n  "findings": {findings}\n}}\n'
