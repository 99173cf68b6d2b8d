"""The pins of a requirements file, with their hashes and the `# via` comments of a compiled one."""

import re
from collections.abc import Iterator
from contextlib import suppress

from provenance_audit.dependencies.declared.readers.pip_requirements import logical_lines
from provenance_audit.dependencies.locked.lock import Lock, Pin, edge, is_private
from provenance_audit.dependencies.requirement import NAME, BadRequirement, Requirement, parse_requirement
from provenance_audit.dependencies.specifiers import exact_version
from provenance_audit.similar_names import normalise

_OPTIONS = re.compile(r"\s(?:--[a-z]|-C).*")
_HASH = re.compile(r"""--hash[= ]+["']?([^\s"']*)""")
_INDEX = re.compile(r"(?:-i|--index-url)[\s=]*(\S+)")
_EGG = re.compile(rf"[#&]egg=({NAME})")


def read_pinned_requirements(path: str, text: str, *, only_limits: bool) -> Lock:
    """A line that is no requirement is passed over: the reader of declarations reports it."""
    lines = list(logical_lines(path, text))
    private = any(is_private(index[1]) for line in lines if (index := _INDEX.match(line.text)))
    physical = text.split("\n")
    pins: list[Pin] = []
    limits: list[Requirement] = []
    required: dict[str, list[Requirement]] = {}
    for line, end in zip(lines, [*(line.span.line - 1 for line in lines[1:]), None], strict=False):
        if (requirement := _requirement(line.text)) is None:
            continue
        name, version = requirement.name, exact_version(requirement.specifier)
        if version or requirement.is_direct:
            hashes = () if requirement.is_direct else tuple(_HASH.findall(line.text))
            pin = Pin(name, version or "", requirement.marker, hashes, is_direct=requirement.is_direct)
            pins.append(pin._replace(is_private=private).checked())
        elif only_limits:
            limits.append(requirement)
        for requirer in _requirers(physical[line.span.line - 1 : end]):
            required.setdefault(requirer, []).append(edge(name, marker=requirement.marker))
    return Lock(
        path,
        tuple(pin._replace(requires=tuple(required.get(pin.name, ()))) for pin in pins),
        is_complete=False,
        limits=tuple(limits),
        only_limits=only_limits,
        is_private=private,
        names_extras=False,
    )


def _requirement(line: str) -> Requirement | None:
    if egg := _EGG.search(line):
        return Requirement(normalise(egg[1]), is_direct=True)
    with suppress(BadRequirement):
        if not line.startswith("-"):
            return parse_requirement(_OPTIONS.sub("", line))
    return None


def _requirers(lines: list[str]) -> Iterator[str]:
    """From `# via a, b` or a list below `# via`. Files (`-r base.in`) and `shop (setup.py)` are left out."""
    remarks = [line.partition("#")[2].strip() for line in lines if re.search(r"\s#", line)]
    if remarks and re.match(r"via\b", remarks[0]):
        for item in ",".join(remarks).removeprefix("via").split(","):
            if re.fullmatch(NAME, item.strip()):
                yield normalise(item.strip())
