"""The Python version that a project says it runs on, for a run with no environment to tell."""

import re
import sys
from pathlib import Path

from provenance_audit.project.root import find_repository
from provenance_audit.textfiles import read_text_or_empty

_MINOR = r"(?<![\d.])3\.(\d{1,2})"
_CHOSEN_IN = {
    ".python-version": rf"(?m)^[^#\n]*?{_MINOR}",
    ".tool-versions": rf"(?m)^python +{_MINOR}",
    "runtime.txt": rf"python-{_MINOR}",
    "Pipfile": rf"(?m)^python_(?:full_)?version *= *.{_MINOR}",
    "environment.yml": rf"(?m)(?:^ *- *|[\[,] *)python *==? *{_MINOR}",
}
_SHARED_WITH_FOLDERS_BELOW = (".python-version", ".tool-versions")
_RANGE_IN = {
    "pyproject.toml": r"""(?m)^(?:requires-python|python) *= *["']([^"'\n]*\d[^"'\n]*)""",
    "setup.cfg": r"(?m)^python_requires *= *(.*)",
    "setup.py": r"""python_requires *= *["']([^"'\n]*)""",
    "uv.lock": r'(?m)^requires-python = "(.*)"',
    "pylock.toml": r"""(?m)^requires-python *= *["'](.*)["']""",
}
_COMPILED_FOR = rf"(?m)^#.*(?:with [Pp]ython|--python-version)[ =]{_MINOR}"
_CLAUSE = re.compile(rf"([<>!=~^]*) *{_MINOR}(\.\d+)?")


def stated_python_version(root: Path) -> tuple[int, int]:
    """The one that it chooses; else, in the range that it supports, the nearest to ours."""
    above = root.parents[: len(root.parts) - len((find_repository(root) or root).parts)]
    files = [(root / name, pattern) for name, pattern in _CHOSEN_IN.items()]
    files += [(folder / name, _CHOSEN_IN[name]) for folder in above for name in _SHARED_WITH_FOLDERS_BELOW]
    for path, pattern in (*files, (root / "requirements.txt", _COMPILED_FOR)):
        if match := re.search(pattern, read_text_or_empty(path)):
            return 3, int(match[1])
    for name, pattern in _RANGE_IN.items():
        if match := re.search(pattern, read_text_or_empty(root / name)):
            return 3, _nearest_minor(match[1], sys.version_info[1])
    return sys.version_info[:2]


def _nearest_minor(supported: str, ours: int) -> int:
    fitting = [minor for minor in range(100) if any(_admits(part, minor) for part in supported.split("||"))]
    return min(fitting, key=lambda minor: abs(minor - ours), default=ours)


def _admits(clauses: str, minor: int) -> bool:
    """Whether any release of 3.minor fits. Poetry's `^` and `~` count too."""
    for operator, digits, patch in _CLAUSE.findall(clauses):
        named = int(digits)
        if operator in ("", "=", "==", "===", "~") or (operator == "~=" and patch):
            fits = minor == named
        elif operator == "!=":
            fits = minor != named or bool(patch)
        elif operator.startswith("<"):
            fits = minor < named or (minor == named and (operator == "<=" or patch not in ("", ".0")))
        else:
            fits = minor >= named
        if not fits:
            return False
    return True
