"""The known flaws of distributions. `pip_audit.py` reads them."""

from typing import NamedTuple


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
