"""Which index is asked: the one that the user's uv is set up for, else their pip's. Never the project's."""

import os
import re
from collections.abc import Iterator, Mapping
from typing import Any
from urllib.parse import unquote

from provenance_audit.dependencies.fetching.pip_settings import is_on, read_pip_settings
from provenance_audit.project import TomlFile
from provenance_audit.textfiles import read_text

# uv's other variables could name a project, add requirements or turn the check of hashes off.
_PASSED_ON = re.compile(
    r"UV_(?:(?:DEFAULT_|PROXY_)?INDEX\w*|EXTRA_INDEX_URL|OFFLINE|HTTP_\w+|INSECURE_HOST|KEYRING_PROVIDER"
    r"|CREDENTIALS_DIR|NO_CONFIG|NO_SYSTEM_CONFIG|EXCLUDE_NEWER|\w+_ENDPOINT_URL)"
)
_FROM_PIP = {
    "cert": ("SSL_CERT_FILE",),
    "client-cert": ("SSL_CLIENT_CERT",),
    "proxy": ("HTTPS_PROXY", "HTTP_PROXY"),
    "trusted-host": ("UV_INSECURE_HOST",),
}
_ADDRESS = re.compile(r"\b([a-z][a-z0-9+]*://)(?:[^\s`]*@)?([^\s/`)?]*)[^\s`)]*", re.IGNORECASE)
_SECRET_VARIABLE = re.compile(r"UV_INDEX_\w+_PASSWORD")
_SILENT_SECONDS = 20  # before an index counts as down. It is asked twice.


class IndexSettings:
    def __init__(self, variables: Mapping[str, str]) -> None:
        self.flags: list[str] = []
        # Addresses go this way, since any user of the machine can read a command line.
        self.variables = {
            name: value
            for name, value in variables.items()
            if value and (not name.startswith("UV_") or _PASSED_ON.fullmatch(name))
        }
        if named := variables.get("UV_CONFIG_FILE"):
            self.variables["UV_CONFIG_FILE"] = os.path.abspath(named)
        pip = read_pip_settings(variables)
        self._uv_tables = list(_uv_tables(variables))
        self._choose_indexes(pip)
        self._add_links([*variables.get("UV_FIND_LINKS", "").split(","), *pip.get("find-links", "").split()])
        self._connect_as(pip)

    @property
    def is_only_public(self) -> bool:
        """The user has set up no source of their own."""
        names = ("UV_DEFAULT_INDEX", "UV_INDEX_URL", "UV_INDEX", "UV_EXTRA_INDEX_URL", "UV_FIND_LINKS")
        in_files = any(key in table for table in self._uv_tables for key in ("find-links", "no-index"))
        return not (self.flags or self._uv_indexes() or in_files or any(map(self.variables.get, names)))

    def without_secrets(self, text: str) -> str:
        """A token may also stand in the path or the query of an address, so only its host is kept."""
        secrets = [value for name, value in self.variables.items() if _SECRET_VARIABLE.fullmatch(name)]
        for value in self.variables.values():
            for login in re.findall(r"://(\S+)@", value):
                password = login.partition(":")[2] or login
                secrets += [login, password, unquote(password)]
        text = _ADDRESS.sub(lambda match: match[0] if match[1] == "file://" else match[1] + match[2], text)
        for secret in sorted(secrets, key=len, reverse=True):
            text = text.replace(secret, "****") if len(secret) > 3 else text
        return text

    def _uv_indexes(self) -> set[str]:
        """ "default" and "extra", as far as uv has them."""
        kinds = {
            "DEFAULT_INDEX": "default",
            "INDEX_URL": "default",
            "INDEX": "extra",
            "EXTRA_INDEX_URL": "extra",
        }
        found = {kind for name, kind in kinds.items() if f"UV_{name}" in self.variables}
        for table in self._uv_tables:
            found |= {
                kind for key, kind in (("index-url", "default"), ("extra-index-url", "extra")) if key in table
            }
            for index in table["index"] if isinstance(table.get("index"), list) else ():
                found.add("default" if isinstance(index, dict) and index.get("default") else "extra")
        return found

    def _choose_indexes(self, pip: Mapping[str, str]) -> None:
        for name in ("UV_DEFAULT_INDEX", "UV_INDEX_URL", "UV_INDEX", "UV_EXTRA_INDEX_URL"):
            if name in self.variables:
                self.variables[name] = " ".join(map(_absolute, self.variables[name].split()))
        of_uv = self._uv_indexes()
        if not of_uv and is_on(pip.get("no-index", "")):
            self.flags.append("--no-index")
            return
        # Also beside an extra index of uv's: whoever replaced the public index does not want it asked.
        if "default" not in of_uv and "index-url" in pip:
            self.variables["UV_DEFAULT_INDEX"] = _absolute(pip["index-url"])
        if not of_uv and (extra := [url for url in pip.get("extra-index-url", "").split() if _is_there(url)]):
            self.variables["UV_INDEX"] = " ".join(map(_absolute, extra))
            # pip takes a version from whichever index has it.
            self.variables.setdefault("UV_INDEX_STRATEGY", "unsafe-best-match")

    def _add_links(self, links: list[str]) -> None:
        if found := [_absolute(link.strip()) for link in links if link.strip() and _is_there(link.strip())]:
            self.variables["UV_FIND_LINKS"] = ",".join(dict.fromkeys(found))

    def _connect_as(self, pip: Mapping[str, str]) -> None:
        variables = self.variables
        if bundle := variables.get("REQUESTS_CA_BUNDLE"):
            variables.setdefault("SSL_CERT_FILE", bundle)
        for option, names in _FROM_PIP.items():
            for name in names if option in pip else ():
                variables.setdefault(name, " ".join(pip[option].split()) if "host" in option else pip[option])
        for name in ("SSL_CERT_FILE", "SSL_CLIENT_CERT", "NETRC"):
            if name in variables:
                variables[name] = _absolute(variables[name])
        if pip.get("keyring-provider") == "subprocess":
            variables.setdefault("UV_KEYRING_PROVIDER", "subprocess")
        variables["UV_SYSTEM_CERTS"] = "1"  # as pip does
        seconds = re.match(r"\d{1,6}", pip.get("timeout", ""))
        patience = max(1, min(int(seconds[0]), _SILENT_SECONDS)) if seconds else _SILENT_SECONDS
        variables.setdefault("UV_HTTP_TIMEOUT", str(patience))
        variables.setdefault("UV_HTTP_RETRIES", "0" if pip.get("retries") == "0" else "1")


def _uv_tables(variables: Mapping[str, str]) -> Iterator[dict[str, Any]]:
    """Of the user's and the system's uv.toml, which uv then reads for itself."""
    if named := variables.get("UV_CONFIG_FILE"):
        paths = [named]
    elif is_on(variables.get("UV_NO_CONFIG", "")):
        paths = []
    else:
        own = variables.get("XDG_CONFIG_HOME") or os.path.expanduser("~/.config")
        folders = [own, *(variables.get("XDG_CONFIG_DIRS") or "/etc/xdg").split(os.pathsep), "/etc"]
        if os.name == "nt":
            folders = [variables[name] for name in ("APPDATA", "PROGRAMDATA") if name in variables]
        paths = [os.path.join(folder, "uv", "uv.toml") for folder in folders]
    for path in filter(os.path.isfile, paths):
        document = TomlFile(path, read_text(path))
        yield from (document.data, document.table("pip"))


def _absolute(location: str) -> str:
    """uv runs in a folder of its own."""
    return location if "://" in location or "=" in location else os.path.abspath(os.path.expanduser(location))


def _is_there(location: str) -> bool:
    """pip passes over a folder that is missing, and uv would stop."""
    if location.startswith("file:"):
        from urllib.request import url2pathname

        return os.path.exists(url2pathname(re.sub(r"^file:(//(localhost)?)?", "", location)))
    return "://" in location or os.path.exists(os.path.expanduser(location))
