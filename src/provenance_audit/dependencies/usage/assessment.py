"""Assesses each import of a library against the declarations that hold for its file."""

import re
from collections.abc import Iterator, Mapping
from enum import Enum, auto
from functools import cached_property
from itertools import chain
from typing import NamedTuple

from provenance_audit.dependencies.declared.declarations import Scope
from provenance_audit.dependencies.declared.manifest import Declaration, Kind
from provenance_audit.dependencies.known_names import SOMETIMES_STDLIB
from provenance_audit.dependencies.name_guessing import is_known_module, surely_provides, usual_distribution
from provenance_audit.dependencies.usage.doubts import Doubts, Question
from provenance_audit.dependencies.usage.import_matching import Imported
from provenance_audit.dependencies.usage.optional import OptionalImports
from provenance_audit.dependencies.usage.signs import SignsOfUse
from provenance_audit.dependencies.usage.supplied import (
    TEST_FRAMEWORKS,
    is_installed_by_notebook,
    is_there_when_loaded,
    possible_host,
)
from provenance_audit.facts import FileFacts, Import
from provenance_audit.project import Project, SourceFile, is_test_data, is_vendored, may_be_test_sample
from provenance_audit.similar_names import normalise

_BUILD_SCRIPTS = ("setup", "hatch_build", "pdm_build")
_TEST_HELPERS = r"(^|/)_?(\w*factor(y|ies)|fixtures?|fakes?|mocks?|test\w*)(\.py|/)"
_DEPLOYED_GROUPS = ("prod", "production", "runtime")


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

    @property
    def distribution(self) -> str | None:
        """The name to declare, if it is known."""
        module = self.record.module
        declared = (d.name for d in self.declarations if surely_provides(d.name, module))
        return next(chain(self.owners, declared), None) or usual_distribution(module)

    @property
    def library(self) -> str:
        record = self.record
        return record.module.partition(".")[0] if record.found == "project" else record.library

    @property
    def is_for_build(self) -> bool:
        return not self.file.is_shipped and self.file.module in _BUILD_SCRIPTS


class Assessor:
    def __init__(
        self,
        project: Project,
        facts: Mapping[str, FileFacts],
        signs: SignsOfUse,
        doubts: Doubts,
    ) -> None:
        self._project = project
        self._facts = facts
        self._declarations = signs.declarations
        self._matcher = signs.matcher
        self._imports = signs.imports
        self._doubts = doubts
        self._optional = OptionalImports(project, facts, signs.imports)
        self._weighed: dict[object, tuple[tuple[str, ...], Standing, tuple[Declaration, ...]]] = {}
        self._has_environment = bool(project.environment.search_path)

    def assessments(self) -> Iterator[Assessment]:
        several_members = len(self._declarations.members) > 1
        for file in self._project.files:
            for record in self._imports.of(file.path):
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
        if assessment.standing is not Standing.DECLARED and self._is_supplied(assessment):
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
        return top_name in self._imports.local_names or top_name.endswith(("_pb2", "_pb2_grpc"))

    def _is_supplied(self, assessment: Assessment) -> bool:
        file, record = assessment.file, assessment.record
        if is_there_when_loaded(file, record, assessment.standing is Standing.DEV_ONLY):
            return True
        return is_installed_by_notebook(self._imports.texts.magics_of(file.path), record, assessment.owners)

    def _qualified(self, assessment: Assessment) -> Assessment:
        file, record = assessment.file, assessment.record
        if self._optional.is_optional(file, record) or self._is_only_for_developers(assessment):
            return assessment._replace(is_optional=True)
        return assessment._replace(doubt=next(filter(None, self._possible_doubts(assessment)), ""))

    def _is_only_for_developers(self, assessment: Assessment) -> bool:
        """A development dependency under `if settings.DEBUG`, or a module that can run its own tests."""
        file, record = assessment.file, assessment.record
        return assessment.standing is Standing.DEV_ONLY and (
            self._optional.is_for_development(file, record)
            or (record.library in TEST_FRAMEWORKS and self._optional.is_under("if __name__", file, record))
        )

    def _possible_doubts(self, assessment: Assessment) -> Iterator[str]:
        file, record = assessment.file, assessment.record
        if gap := assessment.scope.gap(file.is_shipped):
            yield f"the declarations at {gap.span.path}:{gap.span.line} could not be read"
        yield self._optional.doubt(file, record)
        if assessment.standing is Standing.EXTRA_ONLY or record.found == "project":
            return
        if host := possible_host(file, record, self._imports.texts):
            yield f"{host} may supply it"
        if assessment.standing is Standing.DEV_ONLY:
            yield from self._doubts_about_shipping(assessment)
        elif record in self._imports.from_settings(file.path):
            yield self._doubts.about_installed_app(assessment.scope.own, assessment.distribution)
        if not (assessment.owners or assessment.declarations):
            if record.found == "installed":
                yield "no installed distribution lists its file"
            if is_vendored(file.path):
                yield "this is vendored code, which may never be loaded"
        provider = assessment.distribution if assessment.owners or assessment.declarations else None
        for own in assessment.scope.own:
            yield self._doubts.about(
                Question(own, record.module, file.is_shipped, provider, bool(assessment.owners))
            )

    def _doubts_about_shipping(self, assessment: Assessment) -> Iterator[str]:
        for declaration in assessment.declarations:
            if declaration.group.name in _DEPLOYED_GROUPS:
                yield f"`{declaration.group.name}` may be installed where the project is deployed"
        importers = self._imports.importers(assessment.file)
        if re.search(_TEST_HELPERS, assessment.file.path) and not any(
            importer.is_shipped and not re.search(_TEST_HELPERS, importer.path) for importer, _ in importers
        ):
            yield "this looks like a helper for tests, and no other shipped code imports it"

    @cached_property
    def _shipping_member(self) -> dict[str, str]:
        return {file.path: file.member for file in self._project.files if file.is_shipped}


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
