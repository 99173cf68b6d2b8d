"""The HTML report: one file that works offline.

The verdict, the findings and the libraries are plain markup, so they can be read where scripts are
blocked. The page's scripts draw the map and the calls from `html_data`.
"""

import base64
import hashlib
import re
from collections import defaultdict
from collections.abc import Iterator
from functools import partial

from markupsafe import Markup

from provenance_audit.output import visible
from provenance_audit.reports.formats import html_calls, html_data
from provenance_audit.reports.formats.html_findings import rule_sections
from provenance_audit.reports.parts import wording
from provenance_audit.reports.parts.excerpts import excerpt, source_line
from provenance_audit.reports.parts.templating import template_environment, template_folder
from provenance_audit.result import AuditResult

_SCRIPTS = ("dom", "route", "data", "findings", "map", "libraries", "calls", "main")
_STYLES = ("base", "findings", "tables", "calls")
_QUOTED = re.compile(r"`([^`]+)`")


_DATA = "\0"  # stands for the data, which is too large to go through the template. No text can hold it.

LISTINGS = (html_calls.RECORDS,)


def stream(result: AuditResult) -> Iterator[bytes]:
    before, _, after = _page(result).encode("utf-8", "backslashreplace").rpartition(_DATA.encode())
    yield before
    yield from html_data.data_lines(result)
    yield after


def _page(result: AuditResult) -> str:
    environment = template_environment(autoescape=True)
    environment.finalize = _printable
    environment.filters.update(prose=_prose, visible=visible)
    script = _joined("scripts", _SCRIPTS, "js")
    findings = wording.by_level(result.findings)
    levels: list[str] = [*dict.fromkeys(finding.level for finding in findings)]
    sections = rule_sections(result)
    levels_by_library = defaultdict(list)
    for finding in findings:
        levels_by_library[finding.library].append(finding.level)
    return environment.get_template("html/page.html.j2").render(
        result=result,
        sections=sections,
        levels=levels + ["undecided"] * any(section.undecided for section in sections),
        levels_by_library=levels_by_library,
        shares=html_data.shares(result),
        excerpt=partial(excerpt, result),
        source_line=partial(source_line, result),
        data=Markup(_DATA),
        style=_joined("styles", _STYLES, "css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _joined(folder: str, names: tuple[str, ...], suffix: str) -> Markup:
    files = (template_folder() / "html" / folder / f"{name}.{suffix}" for name in names)
    return Markup("\n".join(file.read_text(encoding="utf-8") for file in files))


def _printable(value: object) -> object:
    """Escaping stops markup, but not a bidi mark that reorders a line of source."""
    return visible(value) if type(value) is str else value


def _prose(text: str) -> Markup:
    """What a message quotes in backticks is code."""
    parts = enumerate(_QUOTED.split(visible(text)))
    return Markup().join(
        Markup("<code>{}</code>").format(part) if index % 2 else part for index, part in parts
    )
