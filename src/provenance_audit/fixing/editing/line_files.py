"""Edits the files that give each requirement a line: pip's, setup.cfg and conda's."""

import re
from collections.abc import Sequence

import yaml

from provenance_audit.dependencies import (
    Line,
    ini_options,
    is_generated,
    is_same_on_conda,
    line_span,
    logical_lines,
)
from provenance_audit.fixing.editing.style import Edit, Unsafe, Wanted, position_among, spell_requirement
from provenance_audit.project import Keys


def add_to_requirements(text: str, keys: Keys, wanted: Wanted) -> Edit:
    lines = list(logical_lines("", text))
    if is_generated(text) or any(line.via for line in lines if "==" in line.text):
        raise Unsafe("a tool wrote that file, and its source is not here")
    if any("--hash" in line.text or "--require-hashes" in line.text for line in lines):
        raise Unsafe("each line of that file needs a hash")
    named = [line for line in lines if re.match(r"[A-Za-z0-9][\w.-]*(?![\w.+:/-])", line.text)]
    texts = [line.text for line in named]
    written, index = spell_requirement(wanted, texts), position_among(wanted.name, texts)
    physical = text.split("\n") if text else [""]
    if index < len(named):
        at = _above_comments(physical, named[index].span.line - 1, is_first=index == 0)
    else:
        at = len(text.rstrip().split("\n")) if text.strip() else 0
        if at and physical[at - 1].rstrip().endswith("\\"):
            raise Unsafe("its last line ends in a backslash")
    return Edit("\n".join([*physical[:at], written, *physical[at:]]), written)


def add_to_setup_cfg(text: str, keys: Keys, wanted: Wanted) -> Edit:
    option = next(
        (found for found in reversed(ini_options("", text)) if (found.section, found.key) == keys), None
    )
    if option is None or any(line.text.startswith(("file:", "%(")) for line in option.lines):
        raise Unsafe("it takes its value from elsewhere")
    if any(line.span.line == option.line and ";" in line.text for line in option.lines):
        # With a second line, setuptools would no longer part them at the semicolons.
        raise Unsafe("its requirements share one line")
    physical = text.split("\n")
    below = [physical[line.span.line - 1] for line in option.lines if line.span.line > option.line]
    margin = _margin(below[0]) if below else _margin(physical[option.line - 1]) + "    "
    return _add_line(physical, option.lines, option.line, margin, wanted)


def add_to_conda(text: str, keys: Keys, wanted: Wanted) -> Edit:
    try:
        items = _list_under(yaml.compose(text, yaml.SafeLoader), "dependencies")
    except (yaml.YAMLError, RecursionError, ValueError):
        raise Unsafe("it is invalid YAML") from None
    for_pip = [found for item in items for found in _list_under(item, "pip")]
    if not for_pip and not is_same_on_conda(wanted.name):
        raise Unsafe("conda may know it by another name, and there is no `pip:` list")
    physical = text.split("\n")
    scalars = [item for item in for_pip or items if isinstance(item, yaml.ScalarNode)]
    margins = {physical[item.start_mark.line][: item.start_mark.column] for item in scalars}
    is_plain = all(item.start_mark.line == item.end_mark.line for item in scalars)
    if len(margins) != 1 or not is_plain or not re.fullmatch(r" *- +", margin := margins.pop()):
        raise Unsafe("its list does not give each requirement a line")
    lines = [Line(item.value, line_span("", item.start_mark.line + 1)) for item in scalars]
    return _add_line(physical, lines, lines[0].span.line - 1, margin, wanted)


def _list_under(node: yaml.Node | None, key: str) -> list[yaml.Node]:
    pairs = node.value if isinstance(node, yaml.MappingNode) else ()
    lists = (
        value.value for name, value in pairs if name.value == key and isinstance(value, yaml.SequenceNode)
    )
    return list(next(lists, ()))


def _add_line(physical: list[str], lines: Sequence[Line], heading: int, margin: str, wanted: Wanted) -> Edit:
    texts = [line.text for line in lines]
    written, index = spell_requirement(wanted, texts), position_among(wanted.name, texts)
    at = lines[index - 1].span.line if index else heading
    return Edit("\n".join([*physical[:at], margin + written, *physical[at:]]), written)


def _above_comments(physical: list[str], at: int, is_first: bool) -> int:
    """A comment belongs to the line below it, unless it heads the file."""
    start = at
    while start and physical[start - 1].startswith("#"):
        start -= 1
    return at if is_first and not start else start


def _margin(line: str) -> str:
    return line[: len(line) - len(line.lstrip())]
