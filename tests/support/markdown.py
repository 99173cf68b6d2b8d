"""Reads the cases of a Markdown file. tests/README.md describes the format."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

_FENCE = re.compile(r"(`{3,})(\w*)")
_LABEL = re.compile(
    r"`(?P<path>[^`]+)`(?:, from (?P<name>\S+) (?P<version>[^\s,]+)(?:, which requires (?P<requires>.+))?)?:"
)
_SETTINGS = {"run", "exit", "stderr", "watch", "assert", "xfail"}


class File(NamedTuple):
    text: str
    distribution: tuple[str, str] | None = None
    requires: tuple[str, ...] = ()


@dataclass
class Case:
    title: str
    line: int
    files: dict[str, File] = field(default_factory=dict)
    settings: dict[str, list[str]] = field(default_factory=dict)

    def setting(self, key, default=""):
        return " ".join(self.settings.get(key, [default]))


def read_cases(text):
    """Each `##` heading starts a case. What stands before the first is in every case."""
    common, *cases = _sections(text)
    titles = [case.title for case in cases]
    for case in cases:
        if titles.count(case.title) > 1:
            raise ValueError(f"line {case.line}: two cases have the title {case.title!r}")
        case.files = common.files | case.files
        case.settings = common.settings | case.settings
    return cases


def _sections(text):
    sections = [Case("", 0)]
    label = None
    lines = enumerate(text.split("\n"), 1)
    for number, line in lines:
        if line.startswith("## "):
            sections.append(Case(line[3:].strip(), number))
        elif fence := _FENCE.fullmatch(line):
            _add_block(sections[-1], label, fence[2], _block(lines, fence[1], number), number)
        if line.strip():
            label = _LABEL.fullmatch(line)
    return sections


def _block(lines, fence, start):
    block = []
    for _, line in lines:
        if line == fence:
            return block
        block.append(line)
    raise ValueError(f"line {start}: the block is not closed")


def _add_block(case, label, language, lines, number):
    if language == "case":
        for key, _, value in (line.partition(": ") for line in lines):
            if key not in _SETTINGS:
                raise ValueError(f"line {number}: unknown setting {key!r}")
            case.settings.setdefault(key, []).append(value)
        return
    path = label["path"] if label else {"toml": "provenance-audit.toml", "py": "main.py"}.get(language)
    if path is None or path in case.files:
        raise ValueError(f"line {number}: the block needs a path of its own, as in `shop/cart.py`:")
    file = File("".join(line + "\n" for line in lines))
    if label and label["name"]:
        requires = tuple(re.findall(r"`([^`]+)`", label["requires"] or ""))
        file = File(file.text, (label["name"], label["version"]), requires)
    case.files[path] = file
