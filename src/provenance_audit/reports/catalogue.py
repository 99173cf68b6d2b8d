"""The report formats, and what each needs from a run."""

from collections.abc import Iterable, Iterator
from importlib import import_module
from types import ModuleType
from typing import NamedTuple

from provenance_audit.listings import Listing
from provenance_audit.result import AuditResult


class Format(NamedTuple):
    module: str  # in `formats`; it has `render(result) -> str`, unless it `lists`
    calls: bool = False  # reads the libraries' calls in `AuditResult.calls`, and `providers`
    lists: bool = False  # every call: its module has `LISTINGS` and `stream(result) -> Iterator[bytes]`
    advises: bool = False  # reads `AuditResult.next_step`


FORMATS: dict[str, Format] = {
    "text": Format("text_report", advises=True),
    "concise": Format("concise"),
    "json": Format("json_report", lists=True),
    "sarif": Format("sarif"),
    "html": Format("html_report", lists=True, advises=True),
    "github": Format("github"),
    "markdown": Format("markdown", advises=True),
    "gitlab": Format("gitlab"),
    "junit": Format("junit"),
    "cyclonedx": Format("cyclonedx", calls=True),
}


def render(name: str, result: AuditResult, *, color: bool = False, verbose: bool = False) -> str:
    """The report in one of `FORMATS`. Only `text` has colour. It and `markdown` can be verbose."""
    if FORMATS[name].lists:
        return b"".join(stream(name, result)).decode()
    options = {"text": {"color": color, "verbose": verbose}, "markdown": {"verbose": verbose}}
    report: str = _module(name).render(result, **options.get(name, {}))
    return report


def stream(name: str, result: AuditResult) -> Iterator[bytes]:
    """A report that `lists`, as UTF-8 in parts. That of a large project is over 100 MB."""
    parts: Iterator[bytes] = _module(name).stream(result)
    return parts


def listings_for(names: Iterable[str]) -> tuple[Listing, ...]:
    return tuple(
        each for name in sorted(set(names)) if FORMATS[name].lists for each in _module(name).LISTINGS
    )


def _module(name: str) -> ModuleType:
    # Imported on demand, so that a text report does not pay for jinja2.
    return import_module(f"{__package__}.formats.{FORMATS[name].module}")


def render_failure(message: str) -> str:
    """The Markdown summary of a run that gave no result."""
    from provenance_audit.reports.formats import markdown

    return markdown.render_failure(message)
