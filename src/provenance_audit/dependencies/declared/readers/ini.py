"""setup.cfg, and the syntax that it shares with tox.ini. configparser gives no line numbers."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from provenance_audit.dependencies.declared.manifest import BUILD, MAIN, Form, Group, line_span
from provenance_audit.dependencies.declared.readers.pip_requirements import Line, read_requirements
from provenance_audit.dependencies.declared.readers.reading import Reading
from provenance_audit.similar_names import normalise

_SECTION = re.compile(r"\[(.+)\]")
_OPTION = re.compile(r"([^=:]+)[=:](.*)")


class Option(NamedTuple):
    section: str
    key: str
    lines: list[Line]
    line: int  # of its key


def read_setup_cfg(reading: Reading, path: str) -> None:
    manifest = reading.manifest
    for section, written_key, lines, _ in ini_options(path, reading.text(path) or ""):
        key = written_key.lower().replace("-", "_")
        if (section, key) == ("metadata", "name") and lines:
            manifest.name = manifest.name or normalise(lines[0].text)
        elif (section, key) == ("options", "install_requires"):
            manifest.lists_runtime_in(f"install_requires in {path}")
            _declare(reading, lines, MAIN)
            manifest.has_list(path, Form.INI, MAIN, (section, written_key))
        elif (section, key) == ("options", "setup_requires"):
            _declare(reading, lines, BUILD)
        elif (section, key) == ("options", "tests_require"):
            _declare(reading, lines, reading.groups.dependency_group("test"))
        elif section in ("options.extras_require", "extras"):
            _declare(reading, lines, reading.groups.extra(written_key))
            manifest.has_list(path, Form.INI, reading.groups.extra(written_key), (section, written_key))


def _declare(reading: Reading, lines: list[Line], group: Group) -> None:
    for line in lines:
        if line.text.startswith("file:"):
            for name in line.text.removeprefix("file:").split(","):
                read_requirements(reading, reading.path(name.strip()), group, line.span)
        elif not line.text.startswith("%("):  # another option's value, which is read where it stands
            # On one line, a semicolon parts requirements, unless a marker follows it.
            for text in re.split(r""";(?![^;]*['"])""", line.text):
                if text.strip():
                    reading.manifest.declare(text, group, line.span)


def ini_options(path: str, text: str) -> list[Option]:
    options: list[Option] = []
    section, key_indent = "", None
    for number, line, content in _content_lines(text):
        indent = len(line) - len(line.lstrip())
        if key_indent is None or indent <= key_indent:
            if header := _SECTION.match(content):
                section, key_indent = header[1].strip().lower(), None
                continue
            option = _OPTION.match(content)
            if option is None:
                continue
            options.append(Option(section, option[1].strip(), [], number))
            content, key_indent = option[2].strip(), indent
        if content:
            options[-1].lines.append(Line(content, line_span(path, number, line, content)))
    return options


def _content_lines(text: str) -> Iterator[tuple[int, str, str]]:
    for number, line in enumerate(text.split("\n"), 1):
        content = re.sub(r"\s#.*", "", line).strip()
        if content and content[0] not in "#;":
            yield number, line, content
