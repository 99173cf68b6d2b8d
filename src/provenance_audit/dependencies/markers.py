"""Environment markers and version ranges, weighed for the project's Python and this machine's platform."""

import re
from functools import cache

PythonVersion = tuple[int, int]

# A lock covers every extra and group, so a test of which one is chosen holds.
_CHOICE = re.compile(
    r"""\bextra *[=!]= *(['"]).*?\1|(['"])[^'"]*\2 +(?:not +)?in +(?:extras|dependency_groups)\b"""
)


def newest_patch(python: PythonVersion) -> str:
    """Only the minor version is known, and `>=3.9.2` is meant to admit a project on 3.9."""
    return "{}.{}.99".format(*python)


@cache
def marker_holds(marker: str, python: PythonVersion, extra: str | None = None) -> bool:
    """With no `extra`, for whichever are chosen. A marker that cannot be read holds."""
    if not marker.strip():
        return True
    from packaging.markers import Marker

    if extra is None:
        marker = _CHOICE.sub("python_version >= '0'", marker)
    full = newest_patch(python)
    values = {"python_version": "{}.{}".format(*python), "python_full_version": full, "extra": extra or ""}
    try:
        return Marker(marker.strip()).evaluate(values | {"implementation_version": full})
    except (ValueError, KeyError, SyntaxError, RecursionError):
        return True


def admits(specifier: str, version: str) -> bool:
    """A range or a version that cannot be read rules nothing out."""
    if not specifier or specifier == f"=={version}":
        return True
    from packaging.specifiers import SpecifierSet
    from packaging.version import Version

    try:
        return SpecifierSet(specifier).contains(Version(version), prereleases=True)
    except ValueError:
        return True
