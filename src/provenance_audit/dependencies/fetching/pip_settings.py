"""The settings of the user's pip, which uv does not read. The order is that of pip's "Configuration" page."""

import configparser
import os
import sys
from collections.abc import Iterator, Mapping

from provenance_audit.errors import AuditError
from provenance_audit.textfiles import read_text


def read_pip_settings(variables: Mapping[str, str]) -> dict[str, str]:
    """By the names of `pip install`'s long options."""
    sections: dict[str, dict[str, str]] = {"global": {}, "install": {}}
    for path in filter(os.path.isfile, _files(variables)):
        parser = configparser.RawConfigParser()
        try:
            parser.read_string(read_text(path, lenient=True))
        except configparser.Error:
            # Its message quotes the line, which may hold a password.
            raise AuditError(f"{path}: pip's settings cannot be read; see `pip config list`") from None
        for name, settings in sections.items():
            settings |= _by_option(dict(parser[name]) if parser.has_section(name) else {})
    given = {name[4:]: value for name, value in variables.items() if name.startswith("PIP_")}
    return sections["global"] | sections["install"] | _by_option(given)


def is_on(value: str) -> bool:
    return value.lower() in ("1", "y", "yes", "t", "true", "on")


def _by_option(settings: Mapping[str, str]) -> dict[str, str]:
    aliases = {"default-timeout": "timeout", "pypi-url": "index-url"}
    named = {name.lower().replace("_", "-").removeprefix("--"): value for name, value in settings.items()}
    return {aliases.get(name, name): value.strip() for name, value in named.items() if value.strip()}


def _files(variables: Mapping[str, str]) -> Iterator[str]:
    """Later ones override earlier ones."""
    named = variables.get("PIP_CONFIG_FILE", "")
    if named == os.devnull:
        return
    home = os.path.expanduser("~")
    name = "pip.ini" if os.name == "nt" else "pip.conf"
    if os.name == "nt":
        shared = [os.path.join(variables.get("PROGRAMDATA", "C:\\ProgramData"), "pip")]
        own = [os.path.join(home, "pip"), os.path.join(variables.get("APPDATA", home), "pip")]
    else:
        folders = (variables.get("XDG_CONFIG_DIRS") or "/etc/xdg").split(os.pathsep)
        shared = [*(os.path.join(folder, "pip") for folder in folders), "/etc"]
        own = [f"{home}/.pip", os.path.join(variables.get("XDG_CONFIG_HOME") or f"{home}/.config", "pip")]
    if sys.platform == "darwin":
        shared.append("/Library/Application Support/pip")
        own.append(f"{home}/Library/Application Support/pip")
    active = variables.get("VIRTUAL_ENV") or variables.get("CONDA_PREFIX") or sys.prefix
    for folder in (*shared, *(() if os.path.exists(named) else own), active):
        yield os.path.join(folder, name)
    yield named
