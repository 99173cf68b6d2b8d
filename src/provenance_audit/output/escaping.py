"""Keeps source text, file names and package metadata from acting on whatever shows a report."""

import json
import re
from functools import cache

# CI runners obey `##[error]`, `##vso[task...]` and their like anywhere in a line of the log.
_LOG_COMMAND = re.compile(r"(##[a-z]*)\[", re.IGNORECASE)
# GitHub obeys `::name::` at the start of a line.
_WORKFLOW_COMMAND = re.compile(r"^( *)::", re.MULTILINE)
_BEYOND_ASCII = re.compile(r"[^\x00-\x7e]")
_DATA_ESCAPES = str.maketrans({"%": "%25", "\r": "%0D", "\n": "%0A"})
_PROPERTY_ESCAPES = {**_DATA_ESCAPES, **str.maketrans({":": "%3A", ",": "%2C"})}


def visible(text: str) -> str:
    """One printable line: controls, bidi marks and lone surrogates are spelled as Python escapes."""
    if not text.isprintable():
        text = "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)
    return _LOG_COMMAND.sub(r"\1\\x5b", text) if "##" in text else text


def workflow_command(name: str, message: str, **properties: object) -> str:
    """One workflow command, which no message or property can break out of."""
    listed = ",".join(f"{key}={str(value).translate(_PROPERTY_ESCAPES)}" for key, value in properties.items())
    return visible(f"::{name} {listed}::{message.translate(_DATA_ESCAPES)}")


def without_workflow_commands(report: str) -> str:
    """For a report whose lines can start with a file name."""
    return _WORKFLOW_COMMAND.sub(r"\1\\x3a:", report) if "::" in report else report


def to_json(value: object, indent: int | None = None, *, compact: bool = False) -> str:
    """JSON in plain ASCII that strict parsers accept."""
    text = _encoder(indent, compact).encode(value)
    if not text.isascii() or "\x7f" in text:
        text = _BEYOND_ASCII.sub(_json_escape, text)
    return _LOG_COMMAND.sub(r"\1\\u005b", text) if "##" in text else text


@cache
def _encoder(indent: int | None, compact: bool) -> json.JSONEncoder:
    separators = (",", ":") if compact else None
    return json.JSONEncoder(ensure_ascii=False, check_circular=False, indent=indent, separators=separators)


def _json_escape(match: re.Match[str]) -> str:
    char = match[0]
    # A file name that is not UTF-8 holds lone surrogates, which most JSON parsers reject.
    return json.dumps(visible(char) if "\ud800" <= char <= "\udfff" else char)[1:-1]
