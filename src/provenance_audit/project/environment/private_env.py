"""Recognises an environment that was made to hold this tool, and so lacks the project's libraries."""

import os
import re
import sys
from pathlib import Path

from provenance_audit.project.environment.site_files import required_lines
from provenance_audit.similar_names import normalise
from provenance_audit.version import TOOL_NAME

_MARKERS = {
    ".install_state_v1": "made by pre-commit",
    ".install_state_v2": "made by pre-commit",
    ".prek-hook.json": "made by prek",
    "pipx_metadata.json": "made by pipx",
    "uv-receipt.toml": "made by uv tool",
}
_INSTALLERS = {"pip", "setuptools", "wheel", "uv"}


def private_kind(prefix: Path) -> str | None:
    """Who made the environment, if it is the tool's own."""
    for marker, kind in _MARKERS.items():
        if os.path.exists(prefix / marker):
            return kind
    if prefix.name == f"{TOOL_NAME}-action":
        return "made by the Action"
    if re.fullmatch(r"archive-v\d+", Path(os.path.realpath(prefix)).parent.name):
        return "made by uvx"
    if os.path.realpath(prefix) == os.path.realpath(sys.prefix) != os.path.realpath(sys.base_prefix):
        return "which holds nothing else" if _holds_only_this_tool() else None
    return None


def _holds_only_this_tool() -> bool:
    sites = [path for path in sys.path if path.startswith(sys.prefix) and os.path.isdir(path)]
    others = {
        normalise(name.partition("-")[0]): os.path.join(site, name)
        for site in sites
        for name in os.listdir(site)
        if name.endswith((".dist-info", ".egg-info"))
    }
    if TOOL_NAME not in others:
        return False
    pending = [TOOL_NAME, *_INSTALLERS]
    while pending:
        if dist_info := others.pop(pending.pop(), None):
            always = (line for line in required_lines(dist_info) if not re.search(r"\bextra *==", line))
            pending += (normalise(re.split(r"[^\w.-]", line)[0]) for line in always)
    return not others
