"""setup.py, which is read and never run."""

import ast
import re
import warnings
from collections.abc import Iterator

from provenance_audit.dependencies.declared.manifest import BUILD, MAIN, Form, Gap, Group, Kind, line_span
from provenance_audit.dependencies.declared.readers.pip_requirements import logical_lines, read_requirements
from provenance_audit.dependencies.declared.readers.reading import Reading
from provenance_audit.dependencies.declared.readers.static_values import StaticValues, Text
from provenance_audit.locations import Span
from provenance_audit.similar_names import normalise


def read_setup_py(reading: Reading, path: str) -> None:
    text = reading.text(path) or ""
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(text)
        _SetupScript(reading, path, text, tree).read()
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        # The index reports it as unreadable, if it is so in every version of Python.
        span = line_span(path, getattr(error, "lineno", None) or 1)
        reading.manifest.gaps.append(Gap(span, "its dependencies cannot be read"))


class _SetupScript:
    def __init__(self, reading: Reading, path: str, text: str, tree: ast.Module) -> None:
        self._reading = reading
        self._manifest = reading.manifest
        self._path = path
        self._lines = text.split("\n")
        self._tree = tree
        self._values = StaticValues(tree)

    def read(self) -> None:
        for call in self._setup_calls():
            arguments = list(self._values.arguments(call))
            keys = {key for key, _ in arguments}
            # With no list at all it has no dependencies, unless a plugin such as pbr finds them.
            if (
                "name" in keys
                and not keys & {"install_requires", "pbr", None}
                and not self._manifest.runtime_list
            ):
                self._manifest.lists_runtime_in(f"install_requires in {self._path}")
                self._manifest.has_list(self._path, Form.PYTHON, MAIN, ("install_requires",))
            for key, value in arguments:
                if key is None and "install_requires" not in keys and not self._manifest.runtime_list:
                    self._gap(value, MAIN)
                elif key is not None:
                    self._read_argument(key, value)

    def _setup_calls(self) -> Iterator[ast.Call]:
        for node in ast.walk(self._tree):
            match node:
                case ast.Call(func=ast.Name(id="setup") | ast.Attribute(attr="setup")):
                    yield node

    def _read_argument(self, key: str, value: ast.expr) -> None:
        groups = self._reading.groups
        if key == "name":
            names = [text.value for text in self._values.strings(value) if isinstance(text, Text)]
            self._manifest.name = self._manifest.name or normalise("".join(names[:1]))
        elif key == "install_requires":
            had_list, gaps = self._manifest.runtime_list, len(self._manifest.gaps)
            self._manifest.lists_runtime_in(f"install_requires in {self._path}")
            self._declare(value, MAIN)
            self._manifest.has_list(self._path, Form.PYTHON, MAIN, (key,))
            if len(self._manifest.gaps) > gaps and not self._manifest.runtime_names():
                self._manifest.runtime_list = had_list
        elif key == "setup_requires":
            self._declare(value, BUILD)
        elif key == "tests_require":
            self._declare(value, groups.dependency_group("test"))
        elif key == "extras_require":
            for extra, requirements in self._values.entries(value):
                # An extra with no name, `":python_version<'3.8'"`, is an old way to write a marker.
                name, _, marker = ("extras" if extra is None else extra).partition(":")
                declared, start = self._manifest.declarations, len(self._manifest.declarations)
                self._declare(requirements, groups.extra(name) if name else MAIN)
                if name and extra and not marker:
                    self._manifest.has_list(self._path, Form.PYTHON, groups.extra(name), (key, name))
                if marker:
                    declared[start:] = [
                        d._replace(requirement=d.requirement._replace(marker=marker))
                        for d in declared[start:]
                    ]

    def _declare(self, node: ast.expr, group: Group) -> None:
        for part in self._values.strings(node):
            if isinstance(part, Text):
                self._declare_text(part, group)
            elif file := self._file_read_by(part.node):
                read_requirements(self._reading, file, group, self._span(part.node))
            # An extra named `all` only gathers the others.
            elif group.kind is not Kind.BUILD and group.name not in ("all", "complete", "full"):
                self._gap(part.node, group)

    def _declare_text(self, text: Text, group: Group) -> None:
        span = self._span(text.node)
        for line in logical_lines(self._path, text.value):
            number = span.line + line.span.line - 1
            if span.line < span.end_line >= number and line.text in self._lines[number - 1]:
                self._manifest.declare(
                    line.text, group, line_span(self._path, number, self._lines[number - 1], line.text)
                )
            else:
                self._manifest.declare(line.text, group, span)

    def _file_read_by(self, node: ast.expr) -> str | None:
        """The requirements file that the strings around a computed value spell, if there is just one."""
        words = [word for word in self._values.constants_near(node) if re.fullmatch(r"[\w./-]{1,100}", word)][
            :20
        ]
        names = [word for word in words if word.endswith((".txt", ".in", ".pip"))]
        for folders in ([""], words):
            paths = {self._reading.path(f"./{folder}/{name}") for folder in folders for name in names}
            if found := [path for path in paths if self._reading.has(path)]:
                return found[0] if len(found) == 1 else None
        return None

    def _gap(self, node: ast.expr, group: Group) -> None:
        cause = "these dependencies are computed, and the code is never run"
        self._manifest.gaps.append(Gap(self._span(node), cause, group))

    def _span(self, node: ast.expr) -> Span:
        end_line = node.end_lineno or node.lineno
        start = self._column(node.lineno, node.col_offset)
        return Span(
            self._path, node.lineno, start, end_line, self._column(end_line, node.end_col_offset or 0)
        )

    def _column(self, line: int, byte_offset: int) -> int:
        return len(self._lines[line - 1].encode()[:byte_offset].decode(errors="ignore")) + 1
