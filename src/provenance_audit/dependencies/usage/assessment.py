"""Assesses each import of a library against the declarations that hold for its file."""

import re
from collections.abc import Iterator, Mapping
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

from provenance_audit.dependencies.declared.declarations import Declarations, Scope
from provenance_audit.dependencies.declared.manifest import Declaration, Kind
from provenance_audit.dependencies.known_names import SOMETIMES_STDLIB
from provenance_audit.dependencies.name_guessing import is_known_module
from provenance_audit.dependencies.usage.doubts import Doubts
from provenance_audit.dependencies.usage.import_matching import Imported, Matcher
from provenance_audit.dependencies.usage.optional import OptionalImports
from provenance_audit.facts import FileFacts, Import
from provenance_audit.project import Project, SourceFile, is_test_data, is_vendored, may_be_test_sample
from provenance_audit.similar_names import normalise

_SETUP_SCRIPT = r"(.*/)?setup\.py"
_TEST_SUPPORT = r"(.*/)?(_?test(ing|_?utils|_?helpers)?|\w*pytest\w*|conftest)(\.py|/.*)"
# The tool that loads such a file is there when it does.
_LOADED_BY = {
    "setuptools": r"(.*/)?(\w+_)?setup(_\w+)?\.py",
    "distutils": _SETUP_SCRIPT,
    "pkg_resources": _SETUP_SCRIPT,
    "wheel": _SETUP_SCRIPT,
    "nox": r"(.*/)?noxfile\.py",
    "tox": r"(.*/)?toxfile\.py",
}
_TEST_FRAMEWORKS = ("pytest", "_pytest", "hypothesis")


class Standing(Enum):
    DECLARED = auto()
    EXTRA_ONLY = auto()
    DEV_ONLY = auto()
    UNDECLARED = auto()
    MISSING = auto()


class Assessment(NamedTuple):
    file: SourceFile
    record: Import
    scope: Scope
    owners: tuple[str, ...]  # the distributions that provide it
    standing: Standing
    declarations: tuple[Declaration, ...]
    doubt: str = ""  # why the standing may be wrong, or do no harm
    is_optional: bool = False  # not worked out for what is declared


class Assessor:
    def __init__(
        self,
        project: Project,
        facts: Mapping[str, FileFacts],
        declarations: Declarations,
        matcher: Matcher,
        doubts: Doubts,
    ) -> None:
        self._project = project
        self._facts = facts
        self._declarations = declarations
        self._matcher = matcher
        self._doubts = doubts
        self._optional = OptionalImports(project, facts)
        self._weighed: dict[object, tuple[tuple[str, ...], Standing, tuple[Declaration, ...]]] = {}
        self._has_environment = bool(project.environment.search_path)

    def assessments(self) -> Iterator[Assessment]:
        several_members = len(self._declarations.members) > 1
        for file in self._project.files:
            for record in self._facts[file.path].imports if file.path in self._facts else ():
                assessment = None
                if record.found in ("installed", "missing"):
                    assessment = self._assess_library(file, record)
                elif several_members and record.found == "project":
                    assessment = self._assess_member(file, record)
                if assessment:
                    yield (
                        assessment
                        if assessment.standing is Standing.DECLARED
                        else self._qualified(assessment)
                    )

    def _assess_library(self, file: SourceFile, record: Import) -> Assessment | None:
        scope = self._declarations.scope_of(file)
        key = scope, record.module, record.file, file.is_shipped
        if key not in self._weighed:
            imported = Imported.of(record)
            own = [d for manifest in scope.own for d in self._matcher.declarations(manifest, imported)]
            around = scope.outer if file.is_shipped else (*scope.outer, *scope.gathered)
            outer = [d for manifest in around for d in self._matcher.declarations(manifest, imported)]
            self._weighed[key] = self._matcher.owners(imported), *_weigh(file.is_shipped, own, outer)
        assessment = Assessment(file, record, scope, *self._weighed[key])
        if assessment.standing is not Standing.DECLARED and _is_there_when_loaded(assessment):
            return assessment._replace(standing=Standing.DECLARED)
        if assessment.declarations:
            return assessment
        if self._is_no_library(assessment):
            return None
        is_missing = self._has_environment and record.found == "missing" and not assessment.owners
        return assessment._replace(standing=Standing.MISSING) if is_missing else assessment

    def _assess_member(self, file: SourceFile, record: Import) -> Assessment | None:
        """In a workspace every member is importable, but each is installed alone."""
        members = self._declarations.members
        folder = self._shipping_member.get(record.file or "", file.member)
        if folder == file.member or not file.is_shipped or file.path in self._declarations.scripts:
            return None
        name, own = members[folder].name, members[file.member]
        is_member = bool(own.folder) or members[""].is_workspace
        if name in ("", own.name) or not own.runtime_list or not is_member:
            return None
        scope = self._declarations.scope_of(file)
        found = [d for manifest in scope.own for d in self._matcher.declared(manifest).get(name, ())]
        return Assessment(file, record, scope, (name,), *_weigh(file.is_shipped, found, []))

    def _is_no_library(self, assessment: Assessment) -> bool:
        file, record, scope = assessment.file, assessment.record, assessment.scope
        own_names = {manifest.name for manifest in (*scope.own, *scope.outer)}
        if assessment.owners:
            return not own_names.isdisjoint(assessment.owners)
        if record.found == "installed":
            return record.file is None  # a bare namespace
        facts, top_name = self._facts[file.path], record.module.partition(".")[0]
        if any(problem.span.line == record.span.line for problem in facts.problems):
            return True  # a scrap of a line that could not be parsed
        if normalise(top_name) in own_names or (file.is_test and is_test_data(file.path)):
            return True
        if top_name in SOMETIMES_STDLIB:
            return not self._has_environment
        if is_known_module(record.module):
            return False
        # A test writes a module to import it, and its samples import modules that are absent on purpose.
        if file.is_test and (top_name in facts.named_in_strings or may_be_test_sample(file.path)):
            return True
        # Scripts put folders on `sys.path`, and a build generates modules.
        return top_name in self._local_names

    def _qualified(self, assessment: Assessment) -> Assessment:
        if self._optional.is_optional(assessment.file, assessment.record):
            return assessment._replace(is_optional=True)
        return assessment._replace(doubt=self._doubt(assessment))

    def _doubt(self, assessment: Assessment) -> str:
        file, record = assessment.file, assessment.record
        if gap := assessment.scope.gap(file.is_shipped):
            return f"the declarations at {gap.span.path}:{gap.span.line} could not be read"
        if other := self._optional.tried_elsewhere(file, record):
            return f"{other} treats it as optional"
        if assessment.owners or assessment.declarations:
            return ""
        if record.found == "installed":
            return "no installed distribution lists its file"
        if is_vendored(file.path):
            return "this is vendored code, which may never be loaded"
        doubts = (self._doubts.about(own, record.module, file.is_shipped) for own in assessment.scope.own)
        return next(filter(None, doubts), "")

    @cached_property
    def _shipping_member(self) -> dict[str, str]:
        return {file.path: file.member for file in self._project.files if file.is_shipped}

    @cached_property
    def _local_names(self) -> set[str]:
        paths = (*(file.path for file in self._project.files), *self._project.left_out)
        return {part.partition(".")[0] for part in set("/".join(paths).split("/"))}


def _is_there_when_loaded(assessment: Assessment) -> bool:
    library, file = assessment.record.library, assessment.file
    if library in _TEST_FRAMEWORKS:
        # A package may ship helpers for its users' tests.
        return assessment.standing is Standing.DEV_ONLY and re.fullmatch(_TEST_SUPPORT, file.path) is not None
    if library not in _LOADED_BY or (file.is_shipped and library != "setuptools"):
        return False
    return re.fullmatch(_LOADED_BY[library], file.path) is not None


def _weigh(
    is_shipped: bool, own: list[Declaration], outer: list[Declaration]
) -> tuple[Standing, tuple[Declaration, ...]]:
    serving = own + outer
    if is_shipped:
        serving = [d for d in own if d.group.kind is not Kind.BUILD]
        serving += (d for d in outer if d.group.kind is Kind.DEV)
    kinds = [declaration.group.kind for declaration in serving]
    if not kinds:
        standing = Standing.UNDECLARED
    elif not is_shipped or Kind.RUNTIME in kinds or Kind.LISTED in kinds:
        standing = Standing.DECLARED
    else:
        standing = Standing.EXTRA_ONLY if Kind.EXTRA in kinds else Standing.DEV_ONLY
    return standing, tuple(serving)
