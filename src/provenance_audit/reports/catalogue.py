"""The report formats, and what each needs from a run."""

from importlib import import_module
from typing import NamedTuple

from provenance_audit.result import AuditResult


class Format(NamedTuple):
    module: str  # in `formats`; it has `render(result) -> str`
    calls: bool = False  # reads `AuditResult.calls` and `providers`
    symbols: bool = False  # reads `AuditResult.symbols`
    call_lines: bool = False  # reads the source line of each call
    advises: bool = False  # reads `AuditResult.next_step`


FORMATS: dict[str, Format] = {
    "text": Format("text_report", advises=True),
    "concise": Format("concise"),
    "json": Format("json_report", calls=True, symbols=True),
    "sarif": Format("sarif"),
    "html": Format("html_report", calls=True, call_lines=True, advises=True),
    "github": Format("github"),
    "markdown": Format("markdown", advises=True),
    "gitlab": Format("gitlab"),
    "junit": Format("junit"),
    "cyclonedx": Format("cyclonedx", calls=True),
}


def render(name: str, result: AuditResult, *, color: bool = False, verbose: bool = False) -> str:
    """The report in one of `FORMATS`. Only `text` has colour. It and `markdown` can be verbose."""
    # Imported on demand, so that a text report does not pay for jinja2.
    module = import_module(f"{__package__}.formats.{FORMATS[name].module}")
    options = {"text": {"color": color, "verbose": verbose}, "markdown": {"verbose": verbose}}
    report: str = module.render(result, **options.get(name, {}))
    return report


def render_failure(message: str) -> str:
    """The Markdown summary of a run that gave no result."""
    from provenance_audit.reports.formats import markdown

    return markdown.render_failure(message)
