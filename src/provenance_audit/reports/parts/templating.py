"""Finds the templates and sets up jinja2 for them."""

from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from provenance_audit.phrases import counted
from provenance_audit.reports.parts import wording
from provenance_audit.version import TOOL_NAME, __version__


def template_folder() -> Path:
    """Inside the package in a wheel; at the top of the checkout in an editable install."""
    package = Path(__file__).resolve().parents[2]
    packaged = package / "templates"
    return packaged if packaged.is_dir() else package.parent.parent / "templates"


def template_environment(*, autoescape: bool) -> Environment:
    environment = Environment(
        loader=FileSystemLoader(template_folder()),
        autoescape=autoescape,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.globals.update(wording=wording, counted=counted, tool=TOOL_NAME, version=__version__)
    environment.filters["number"] = "{:,}".format
    return environment
