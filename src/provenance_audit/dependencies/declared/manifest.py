"""What one project, workspace member, folder or script declares."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from provenance_audit.dependencies.requirement import (
    BadRequirement,
    Requirement,
    parse_requirement,
    salvage_requirement,
)
from provenance_audit.facts import Comment, Problem
from provenance_audit.locations import Span
from provenance_audit.project import Keys
from provenance_audit.similar_names import normalise


class Kind(Enum):
    RUNTIME = auto()
    EXTRA = auto()
    # In a requirements file of no stated purpose. It may be imported anywhere, and need not be.
    LISTED = auto()
    DEV = auto()
    BUILD = auto()


class Group(NamedTuple):
    name: str
    kind: Kind


MAIN = Group("main", Kind.RUNTIME)
BUILD = Group("build-system", Kind.BUILD)

_DEV_WORDS = (
    r"dev|devel|develop|development|tests?|testing|pytest|docs?|documentation|lint|linters?|linting"
    r"|typing|types?-?check(ing)?|mypy|ci|qa|coverage|bench|benchmarks?"
)
_DEV_EXTRA = re.compile(rf"(.*-)?({_DEV_WORDS})(-.*)?|types")
# As extras, these often name a feature: `jsonschema[format]`.
_DEV_FILE = re.compile(
    rf"(.*-)?({_DEV_WORDS}|types|local|build|release|style|format|tox|nox|rtd|readthedocs|examples?|e2e|pre-commit)(-.*)?"
)


class GroupNames:
    """Decides which groups are for development: by their names, unless the policy says otherwise."""

    def __init__(self, dev_groups: Iterable[str] = ()) -> None:
        self._chosen = {normalise(name.lstrip("!")): not name.startswith("!") for name in dev_groups}

    def extra(self, name: str) -> Group:
        name = normalise(name)
        return Group(name, Kind.DEV if self._chosen.get(name, _DEV_EXTRA.fullmatch(name)) else Kind.EXTRA)

    def dependency_group(self, name: str) -> Group:
        name = normalise(name)
        return Group(name, Kind.DEV if self._chosen.get(name, True) else Kind.LISTED)

    def file_is_dev(self, name: str, path: str, in_dev_folder: bool) -> bool:
        for spelling in (path, path.rpartition("/")[2], name):
            if normalise(spelling) in self._chosen:
                return self._chosen[normalise(spelling)]
        return in_dev_folder or _DEV_FILE.fullmatch(name) is not None


class Declaration(NamedTuple):
    requirement: Requirement
    group: Group
    span: Span
    maybe_not_python: bool = False  # conda also installs compilers and C libraries
    guessed_names: tuple[str, ...] = ()  # all that it may be called, if only a URL or a path gives a name
    folder: str = ""  # the one that it is installed from

    @property
    def name(self) -> str:
        return self.requirement.name


class Form(Enum):
    ARRAY = auto()  # in TOML, of PEP 508 strings
    TABLE = auto()  # in TOML, of names and their versions
    LINES = auto()
    INI = auto()
    PYTHON = auto()
    CONDA = auto()
    SCRIPT = auto()


class DependencyList(NamedTuple):
    """A place where a declaration could be added."""

    path: str
    form: Form
    group: Group
    keys: Keys = ()  # that lead to it inside the file


class Gap(NamedTuple):
    """Declarations that could not be read, so that anything might be declared."""

    span: Span
    cause: str
    group: Group = MAIN


@dataclass(eq=False, slots=True)
class Manifest:
    folder: str  # relative to the root
    name: str = ""  # of the distribution, normalised
    # Where a dependency is added, such as "[project] dependencies in pyproject.toml".
    # Empty when nothing here lists the runtime dependencies.
    runtime_list: str = ""
    declarations: list[Declaration] = field(default_factory=list)
    lists: list[DependencyList] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    gaps: list[Gap] = field(default_factory=list)
    comments: list[Comment] = field(default_factory=list)  # that may be ignore comments
    files: set[str] = field(default_factory=set)  # those that were read
    is_workspace: bool = False
    is_fixture: bool = False  # test data or a template, which may be wrong on purpose

    def declare(self, text: object, group: Group, span: Span) -> None:
        requirement: Requirement | None = None
        if not isinstance(text, str):
            self.problems.append(Problem(span, "a requirement must be a string"))
            return
        try:
            requirement = parse_requirement(text)
        except BadRequirement as error:
            self.problems.append(Problem(span, str(error)))
            requirement = salvage_requirement(text)
        if requirement:
            self.declarations.append(Declaration(requirement, group, span))

    def has_list(self, path: str, form: Form, group: Group, keys: Keys = ()) -> None:
        if (found := DependencyList(path, form, group, keys)) not in self.lists:
            self.lists.append(found)

    def length_of(self, found: DependencyList) -> int:
        return sum((d.span.path, d.group) == (found.path, found.group) for d in self.declarations)

    def longest_list(self, kind: Kind) -> DependencyList | None:
        """`base.txt`, and not the `requirements.txt` that includes it or the `setup.py` that reads it."""
        return max(
            (found for found in self.lists if found.group.kind is kind), key=self.length_of, default=None
        )

    def lists_runtime_in(self, place: str) -> None:
        # An empty `dependencies = []` yields to the file that really holds them.
        if not self.runtime_list or not self.runtime_names():
            self.runtime_list = place

    def runtime_names(self) -> set[str]:
        return {
            declaration.name for declaration in self.declarations if declaration.group.kind is Kind.RUNTIME
        }

    def cannot_read(self, path: str, line: int | None, cause: str) -> None:
        span = line_span(path, line or 1)
        self.problems.append(Problem(span, cause))
        self.gaps.append(Gap(span, cause))


def line_span(path: str, number: int, line: str = "", text: str = "") -> Span:
    """Where `text` stands in a line."""
    column = max(line.find(text), 0) + 1
    return Span(path, number, column, number, column + max(len(text), 1))
