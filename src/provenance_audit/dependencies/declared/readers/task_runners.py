"""What tox and nox install. Their lines hold substitutions, so what is not plain is passed over."""

import re

from provenance_audit.dependencies.declared.manifest import Declaration, Group, line_span
from provenance_audit.dependencies.declared.readers.ini import ini_options
from provenance_audit.dependencies.declared.readers.pip_requirements import Line, read_line, read_requirements
from provenance_audit.dependencies.declared.readers.reading import Reading
from provenance_audit.dependencies.requirement import salvage_requirement
from provenance_audit.locations import Span
from provenance_audit.project import Keys, TomlFile

_FACTORS = re.compile(r"^[\w!{},. -]+:\s+")
_INCLUDE = re.compile(r"(?:-r|--requirement)[\s=]*(?:\{tox_?(?:inidir|root)\}(?:/|\{/\}))?(\w[\w./-]*)")
_NOX_INSTALL = re.compile(r"""\bsession\.install\(((?:[^()"']|"[^"\n]*"|'[^'\n]*')*+)\)""")
# Its options that take the next argument.
_NOX_ARGUMENT = re.compile(r"""(["']-[rcei]["'],\s*)?(?<![\w=])(["'])([^"'\n]*)\2""")


def read_tox_ini(reading: Reading, path: str) -> None:
    """Also the same sections in setup.cfg."""
    _read_sections(reading, path, reading.text(path) or "")


def read_tox_tables(reading: Reading, document: TomlFile, prefix: Keys = ()) -> None:
    tables: list[tuple[Keys, str]] = [((*prefix, key), "tox") for key in ("env_run_base", "env_pkg_base")]
    for key in ("env", "env_base"):
        tables += (((*prefix, key, name), name) for name in document.table(*prefix, key))
    for keys, name in tables:
        lines = document.get(*keys, "deps")
        for index, line in enumerate(lines) if isinstance(lines, list) else ():
            _declare(
                reading, str(line), reading.groups.dependency_group(name), document.span(*keys, "deps", index)
            )
    for text in document.strings(*prefix, "legacy_tox_ini"):
        span = document.span(*prefix, "legacy_tox_ini")
        start = len(reading.manifest.declarations)
        _read_sections(reading, document.path, text)
        # Escapes move the lines of a string, so they all stand at its key.
        declared = reading.manifest.declarations
        declared[start:] = [
            d._replace(span=span) if d.span.path == span.path else d for d in declared[start:]
        ]


def read_noxfile(reading: Reading, path: str) -> None:
    text = reading.text(path) or ""
    for call in _NOX_INSTALL.finditer(text):
        span = line_span(path, text.count("\n", 0, call.start()) + 1)
        for option, _, argument in _NOX_ARGUMENT.findall(call[1]):
            _declare(reading, option[1:3] + argument, reading.groups.dependency_group("nox"), span)


def _read_sections(reading: Reading, path: str, text: str) -> None:
    for section, key, lines, _ in ini_options(path, text):
        group = reading.groups.dependency_group(section.partition(":")[2] or "tox")
        for line in lines if key == "deps" else ():
            _declare(reading, _FACTORS.sub("", line.text), group, line.span)


def _declare(reading: Reading, line: str, group: Group, span: Span) -> None:
    if include := _INCLUDE.fullmatch(line):
        # A file with a usual name is read in its own right, for its own purpose.
        if "req" not in include[1].lower() and reading.has(path := reading.path(include[1])):
            read_requirements(reading, path, group, span)
    elif re.match(r"(?:-e *)?[\w+]+://[^{]*$", line):
        read_line(reading, Line(line, span), group)
    elif requirement := salvage_requirement(line):
        reading.manifest.declarations.append(Declaration(requirement, group, span))
