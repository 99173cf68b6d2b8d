"""One requirement, as PEP 508 writes it."""

import re
from typing import NamedTuple

from provenance_audit.dependencies.known_names import CONDA_NAMES
from provenance_audit.dependencies.specifiers import from_conda, from_poetry
from provenance_audit.similar_names import normalise

NAME = r"[A-Za-z0-9](?:[A-Za-z0-9._-]*[A-Za-z0-9])?"
# Nearly every requirement has this form, and packaging takes a sixth of a warm run to import.
_PLAIN = re.compile(rf"({NAME}) *(?:\[([\w, -]*)\])? *([<>=!~][^;]*)?(?:;(.+))?", re.ASCII)
_SPECIFIER = re.compile(
    r" *(?:(?:[<>=!]=|[<>]|~=(?= *\d+\.\d)) *\d+(?:\.\d+)*(?:(?:a|b|rc|\.post|\.dev)\d+)?"
    r"|[=!]= *(?:\d+\.)+\*) *",
    re.ASCII,
)
_COMPARISON = re.compile(
    r" *(?:extra|python_(?:full_)?version|sys[._]platform|os_name|implementation_name"
    r"""|platform_(?:system|machine|python_implementation)) *(?:[<>=!]=|[<>]) *(['"])[\w.*-]*\1 *""",
    re.ASCII,
)
_EXTRA_IN_MARKER = re.compile(r"""\bextra *== *['"]([^'"]*)""")
_COMMON_MISTAKES = {
    r"[^<>=!~;@]+= *\d": "pin a version with `==`",
    r"[^<>=!~;@]+\^ *\d": "`^` is Poetry's; write a range such as `>=1.2,<2`",
}
_LOCATIONS = ("path", "file", "url", "git", "hg", "svn", "bzr")
_CONDITIONS = ("markers", "python", "platform", "sys_platform", "platform_system", "python_version")


class BadRequirement(ValueError):
    pass


class Requirement(NamedTuple):
    name: str  # normalised
    extras: frozenset[str] = frozenset()
    marker: str = ""
    is_pinned: bool = False
    specifier: str = ""  # as PEP 440 writes it, with no spaces
    is_direct: bool = False  # from a path, a URL or a repository

    @property
    def has_condition(self) -> bool:
        """Its marker tests more than the extra."""
        return bool(_EXTRA_IN_MARKER.sub("", self.marker).strip("'\" "))

    @property
    def for_extras(self) -> list[str]:
        """The extras of the requiring distribution that ask for it."""
        return [normalise(extra) for extra in _EXTRA_IN_MARKER.findall(self.marker)]


def parse_requirement(text: str) -> Requirement:
    text = text.strip()
    if plain := _plain_requirement(text):
        return plain
    from packaging import requirements

    try:
        parsed = requirements.Requirement(text)
        marker = str(parsed.marker or "")
    except (ValueError, SyntaxError, RecursionError) as error:
        hints = (hint for pattern, hint in _COMMON_MISTAKES.items() if re.match(pattern, text))
        cause = next(hints, str(error).partition("\n")[0])
        raise BadRequirement(f"`{text[:80]}` is not a valid requirement: {cause}") from None
    is_pinned = any(specifier.operator in ("==", "===") for specifier in parsed.specifier)
    name, extras = normalise(parsed.name), frozenset(map(normalise, parsed.extras))
    return Requirement(name, extras, marker, is_pinned, str(parsed.specifier), parsed.url is not None)


def _plain_requirement(text: str) -> Requirement | None:
    match = _PLAIN.fullmatch(text)
    if match is None:
        return None
    name, extras, specifiers, marker = match.groups("")
    is_valid = (
        (not extras or all(re.fullmatch(NAME, extra.strip()) for extra in extras.split(",")))
        and (not specifiers or all(map(_SPECIFIER.fullmatch, specifiers.split(","))))
        and (not marker or all(map(_COMPARISON.fullmatch, re.split(" (?:and|or) ", marker))))
    )
    specifier = specifiers.replace(" ", "")
    return (
        Requirement(normalise(name), _split_extras(extras), marker.strip(), "==" in specifier, specifier)
        if is_valid
        else None
    )


def salvage_requirement(text: str) -> Requirement | None:
    """What a bad requirement plainly names, so that one typo is not also an undeclared import."""
    match = re.match(rf"\s*({NAME})\s*(?:\[([^]]*)\])?\s*(?:[<>=!~^;(@[,]|\d|$)", text)
    if match is None:
        return None
    extras, marker = _split_extras(match[2] or ""), text.partition(";")[2]
    return Requirement(normalise(match[1]), extras, marker, is_direct=match[0].endswith("@"))


def table_requirement(name: str, value: object) -> Requirement:
    """The form of Poetry, Pipenv and Pixi: a name, and a version or a table."""
    tables = [table for table in (value if isinstance(value, list) else [value]) if isinstance(table, dict)]
    lists = [table["extras"] for table in tables if isinstance(table.get("extras"), list)]
    named = salvage_requirement(name) or Requirement(normalise(name))
    return named._replace(
        extras=named.extras | {normalise(str(extra)) for extras in lists for extra in extras},
        marker=" ".join(str(table[key]) for table in tables for key in _CONDITIONS if key in table),
        specifier=from_poetry(value.get("version") if isinstance(value, dict) else value),
        is_direct=any(key in table for table in tables for key in _LOCATIONS),
    )


def conda_requirement(spec: str) -> Requirement | None:
    """None for Python itself."""
    match = re.match(r"(?:\S*::)?([\w.-]+)", spec)
    if match is None or (name := normalise(match[1])) == "python":
        return None
    specifier = from_conda(spec[match.end() :])
    return Requirement(CONDA_NAMES.get(name, name), is_pinned=spec.count("=") == 2, specifier=specifier)


def _split_extras(text: str) -> frozenset[str]:
    return frozenset(normalise(extra.strip()) for extra in text.split(",") if extra.strip())
