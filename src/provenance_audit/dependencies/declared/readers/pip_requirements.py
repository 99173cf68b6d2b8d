"""pip's requirements files."""

import posixpath
import re
from collections.abc import Iterator
from typing import NamedTuple

from provenance_audit.dependencies.declared.manifest import Gap, Group, line_span
from provenance_audit.dependencies.declared.readers.reading import Reading
from provenance_audit.dependencies.requirement import NAME
from provenance_audit.facts import Problem
from provenance_audit.locations import Span
from provenance_audit.project import read_pyproject

_COMMENT = re.compile(r"(?:^|(?<=\s))#.*")
_INCLUDE = re.compile(r"(-r|--requirement\b|-c|--constraint\b)[\s=]*(.+)")
_EDITABLE = re.compile(r"(?:-e|--editable\b)[\s=]*")
_TRAILING_OPTIONS = re.compile(r"\s(?:--[a-z]|-C).*")
_LOCATION = re.compile(
    r"[\w+]+://|file:|git[+@]|[./\\~$]|[A-Za-z]:[/\\]|[\w.-]+[/\\]|[^\s@]+\.(?:whl|zip|tar\.gz|tgz)(?:\[|;|$)"
)
# The name and the extras, from `#egg=`, else from an archive's name, else from a repository's.
_NAME_IN_LOCATION = (
    r"[#&]egg=(\w[\w.-]*?)(?:-\d+\.[^[&\s]*|==[^[&\s]*)?(\[[^]]*\])?(?:[&;\s]|$)",
    r"(?:^|[/\\])([A-Za-z][\w.-]*?)-\d[^/\\]*\.(?:whl|zip|tar\.gz|tgz)(\[[^]]*\])?",
    r"[#&]subdirectory=(?:[^&\s]*/)?(\w[\w.-]*)()",
    r"(?:git|https?|ssh)(?:://[^/]+/|@[^:]+:)[^/]+/(\w[\w.-]*?)(?:\.git)?()(?:[@#/;\s]|$)",
)
_MAX_INCLUDE_DEPTH = 50


class Line(NamedTuple):
    text: str  # without comments, continuations joined
    span: Span
    # From the `# via` comments of a compiled file: only other packages ask for it.
    is_transitive: bool = False


def logical_lines(path: str, text: str) -> Iterator[Line]:
    physical = text.split("\n")
    number = 0
    while number < len(physical):
        first, start = physical[number], number
        joined = ""
        while number < len(physical):
            part = _COMMENT.sub("", physical[number]).rstrip()
            joined += part.removesuffix("\\")
            number += 1
            if not part.endswith("\\"):
                break
        if not joined.strip():
            continue
        remarks = physical[number - 1].partition(" #")[2]
        while number < len(physical) and re.match(r"\s+#", physical[number]):
            remarks += physical[number]
            number += 1
        is_transitive = bool(re.match(r"[\s#]*via\b", remarks)) and not re.search(r"\s-r\s|\(", remarks)
        shown = _TRAILING_OPTIONS.sub("", _COMMENT.sub("", first)).rstrip("\\ \t").strip()
        yield Line(joined.strip(), line_span(path, start + 1, first, shown), is_transitive)


def includes(path: str, text: str) -> Iterator[tuple[str, bool]]:
    """Each file that this one names, and whether it holds constraints."""
    for line in logical_lines(path, text) if "-r" in text or "-c" in text else ():
        if include := _INCLUDE.match(line.text):
            yield _included_path(path, include[2]), include[1].lstrip("-").startswith("c")


def read_requirements(reading: Reading, path: str, group: Group, named_at: Span | None = None) -> None:
    _File(reading, group).read(path, named_at, depth=0)


def read_line(reading: Reading, line: Line, group: Group) -> None:
    """For formats that hold pip's lines: tox's `deps`, conda's `pip:`."""
    _File(reading, group).read_line(line, depth=0)


class _File:
    def __init__(self, reading: Reading, group: Group) -> None:
        self._reading = reading
        self._group = group
        self._seen: set[str] = set()

    def read(self, path: str, named_at: Span | None, depth: int) -> None:
        reading = self._reading
        if named_at and (depth > _MAX_INCLUDE_DEPTH or not reading.has(path)):
            problem = Problem(named_at, f"the requirements file {path} cannot be found")
            reading.manifest.gaps.append(Gap(*problem, self._group))
            # A file outside the project is absent from a partial checkout, through no fault.
            if not path.startswith(("..", "/")):
                reading.manifest.problems.append(problem)
            return
        if path in self._seen:
            return
        self._seen.add(path)
        if path.startswith(("..", "/")) and named_at:
            self._read_from_outside(path, named_at, depth)
            return
        source = path.removesuffix(".txt") + ".in"
        if path.endswith(".txt") and source not in self._seen and reading.has(source):
            reading.manifest.files.add(path)
            self.read(source, None, depth + 1)
            return
        for line in logical_lines(path, reading.text(path) or ""):
            if not line.is_transitive:
                self.read_line(line, depth)

    def _read_from_outside(self, path: str, named_at: Span, depth: int) -> None:
        """Reports hold only the project's own paths, and quote nothing from elsewhere on the machine."""
        manifest = self._reading.manifest
        declared, problems = len(manifest.declarations), len(manifest.problems)
        for line in logical_lines(path, self._reading.text(path) or ""):
            self.read_line(line, depth)
        if len(manifest.problems) > problems:
            manifest.problems[problems:] = [Problem(named_at, f"{path} is not a valid requirements file")]
            del manifest.declarations[declared:]
        manifest.declarations[declared:] = [
            d._replace(span=named_at) for d in manifest.declarations[declared:]
        ]

    def read_line(self, line: Line, depth: int) -> None:
        manifest = self._reading.manifest
        if include := _INCLUDE.match(line.text):
            if include[1].lstrip("-").startswith("c"):
                return
            if "://" in include[2] or "$" in include[2]:
                manifest.gaps.append(Gap(line.span, "this requirements file is not on disk", self._group))
            else:
                self.read(_included_path(line.span.path, include[2]), line.span, depth + 1)
            return
        editable = _EDITABLE.match(line.text)
        text = _TRAILING_OPTIONS.sub("", line.text[editable.end() if editable else 0 :]).strip()
        if text.startswith("-"):
            return
        if _LOCATION.match(text.lstrip("\"'")) or (editable and "@" not in text):
            self._declare_location(text.strip("\"'"), line.span)
        else:
            manifest.declare(re.sub(r"\$\{\w+\}", "0", text), self._group, line.span)

    def _declare_location(self, text: str, span: Span) -> None:
        manifest = self._reading.manifest
        for pattern in _NAME_IN_LOCATION:
            if match := re.search(pattern, text):
                manifest.declare(match[1] + (match[2] or ""), self._group, span)
                return
        folder, bracket, extras = re.sub(r"^file:(//)?", "", text).partition(";")[0].strip().partition("[")
        folder = self._reading.path(folder.replace("\\", "/"))
        if folder == self._reading.path("."):
            return
        pyproject = read_pyproject(self._reading.root / folder)
        names = pyproject.strings("project", "name") or re.findall(rf"/({NAME})$", f"/{folder}")
        if names:
            manifest.declare(names[0] + bracket + extras, self._group, span)
        elif folder.strip("./"):
            manifest.gaps.append(Gap(span, "this location does not name its distribution", self._group))


def _included_path(including: str, written: str) -> str:
    name = written.strip().strip("\"'").replace("\\", "/")
    return posixpath.normpath(posixpath.join(posixpath.dirname(including), name))
