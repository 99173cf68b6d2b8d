"""Judges each import of a library against the declarations that hold for its file."""

from collections.abc import Iterator, Mapping
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

from provenance_audit.classify.facts import FileFacts, Import
from provenance_audit.dependencies.declarations import Declarations, Scope
from provenance_audit.dependencies.guessing import is_known, is_known_module, is_stub_package
from provenance_audit.dependencies.installed import Installed
from provenance_audit.dependencies.known_names import SOMETIMES_STDLIB
from provenance_audit.dependencies.manifest import Declaration, Kind
from provenance_audit.dependencies.matching import Imported, Matcher
from provenance_audit.dependencies.signs import SignsOfUse
from provenance_audit.project.layout import name_of
from provenance_audit.project.model import Project, SourceFile
from provenance_audit.project.spelling import normalise

# The tool that runs such a script is there when it runs.
_RUNNERS = {
    "setup.py": ("setuptools", "distutils", "pkg_resources", "wheel"),
    "noxfile.py": ("nox",),
    "toxfile.py": ("tox",),
}


class Standing(Enum):
    DECLARED = auto()
    EXTRA_ONLY = auto()
    DEV_ONLY = auto()
    UNDECLARED = auto()
    MISSING = auto()


class Verdict(NamedTuple):
    file: SourceFile
    record: Import
    scope: Scope
    standing: Standing
    owners: tuple[str, ...]  # the distributions that provide it
    declarations: tuple[Declaration, ...]
    doubt: str = ""  # why it may be declared after all


class Judge:
    def __init__(
        self,
        project: Project,
        declarations: Declarations,
        installed: Installed,
        matcher: Matcher,
        signs: SignsOfUse,
    ) -> None:
        self._project = project
        self._declarations = declarations
        self._installed = installed
        self._matcher = matcher
        self._signs = signs
        self._has_environment = bool(project.environment.search_path)
        self._members = {file.path: file.member for file in project.files if file.is_shipped}

    def verdicts(self, facts: Mapping[str, FileFacts]) -> Iterator[Verdict]:
        several_members = len(self._declarations.members) > 1
        for file in self._project.files:
            for record in facts[file.path].imports if file.path in facts else ():
                verdict = None
                if record.found in ("installed", "missing"):
                    verdict = self._judge_library(file, record)
                elif several_members and record.found == "project":
                    verdict = self._judge_member(file, record)
                if verdict:
                    yield verdict

    def _judge_library(self, file: SourceFile, record: Import) -> Verdict | None:
        scope, imported = self._declarations.scope_of(file), Imported.of(record)
        owners = self._matcher.owners(imported)
        found = [d for manifest in scope.own for d in self._matcher.declarations(manifest, imported)]
        outer = [d for manifest in scope.outer for d in self._matcher.declarations(manifest, imported)]
        verdict = _weigh(file, record, scope, owners, found, outer)
        if verdict.declarations:
            return verdict
        if record.library in _RUNNERS.get(name_of(file.path), ()) and not file.is_shipped:
            return verdict._replace(standing=Standing.DECLARED)
        if self._is_no_library(verdict):
            return None
        is_missing = self._has_environment and record.found == "missing" and not owners
        standing = Standing.MISSING if is_missing else Standing.UNDECLARED
        return verdict._replace(standing=standing, doubt=verdict.doubt or self._doubt(verdict, imported))

    def _judge_member(self, file: SourceFile, record: Import) -> Verdict | None:
        """In a workspace every member is importable, but each is installed alone."""
        members = self._declarations.members
        folder = self._members.get(record.file or "", file.member)
        if folder == file.member or not file.is_shipped or file.path in self._declarations.scripts:
            return None
        name, own = members[folder].name, members[file.member]
        if (
            not name
            or name == own.name
            or not own.runtime_list
            or (not members[""].is_workspace and not own.folder)
        ):
            return None
        scope = self._declarations.scope_of(file)
        found = [
            d
            for manifest in scope.own
            for provided, d in self._matcher.declared(manifest)
            if provided == name
        ]
        return _weigh(file, record, scope, (name,), found, [])

    def _is_no_library(self, verdict: Verdict) -> bool:
        record, scope = verdict.record, verdict.scope
        own_names = {manifest.name for manifest in (*scope.own, *scope.outer)}
        if verdict.owners:
            return not own_names.isdisjoint(verdict.owners)
        top_name = record.module.partition(".")[0]
        if record.found == "installed":
            return record.file is None  # a bare namespace
        if not self._has_environment and top_name in SOMETIMES_STDLIB:
            return True
        # Scripts and tests put folders on `sys.path`, and a build generates modules.
        return normalise(top_name) in own_names or (
            top_name in self._local_names and not is_known_module(top_name)
        )

    @cached_property
    def _local_names(self) -> set[str]:
        paths = (*(file.path for file in self._project.files), *self._project.left_out)
        return {part.partition(".")[0] for path in paths for part in path.split("/")}

    def _doubt(self, verdict: Verdict, imported: Imported) -> str:
        if verdict.owners:
            return ""
        if imported.file:
            return "no installed distribution lists its file"
        for manifest in verdict.scope.own:
            absent = [
                d
                for d in manifest.declarations
                if not self._installed.get(d.name) and d.name != manifest.name
            ]
            if verdict.file.is_shipped:
                absent = [d for d in absent if d.group.kind not in (Kind.DEV, Kind.BUILD)]
            unused = [d for d in absent if not self._signs.is_imported(manifest, d.name)]
            for declaration in self._matcher.lookalikes(manifest, imported):
                if declaration in unused or (declaration in absent and not is_known_module(imported.module)):
                    return f"it may come from {declaration.name}, which is not installed here"
            for declaration in absent:
                if extras := declaration.requirement.extras:
                    written = f"{declaration.name}[{','.join(sorted(extras))}]"
                    return f"it may come with {written}, which is not installed here"
            if not is_known_module(imported.module):
                for declaration in unused:
                    if self._could_be_anything(declaration):
                        return f"it may come from {declaration.name}, whose import names are not known"
        return ""

    def _could_be_anything(self, declaration: Declaration) -> bool:
        if is_known(declaration.name) or is_stub_package(declaration.name) or declaration.maybe_not_python:
            return False
        # An environment often lacks the tools, the extras and what other platforms need.
        always_needed = declaration.group.kind is Kind.RUNTIME and not declaration.requirement.marker
        return always_needed or (not self._has_environment and declaration.group.kind is not Kind.BUILD)


def _weigh(
    file: SourceFile,
    record: Import,
    scope: Scope,
    owners: tuple[str, ...],
    own: list[Declaration],
    outer: list[Declaration],
) -> Verdict:
    serving = own + outer
    if file.is_shipped:
        serving = [d for d in own if d.group.kind is not Kind.BUILD] + [
            d for d in outer if d.group.kind is Kind.DEV
        ]
    kinds = {declaration.group.kind for declaration in serving}
    if not kinds:
        standing = Standing.UNDECLARED
    elif not file.is_shipped or kinds & {Kind.RUNTIME, Kind.LISTED}:
        standing = Standing.DECLARED
    else:
        standing = Standing.EXTRA_ONLY if Kind.EXTRA in kinds else Standing.DEV_ONLY
    gap = scope.gap(file.is_shipped)
    doubt = f"the declarations at {gap.span.path}:{gap.span.line} could not be read" if gap else ""
    return Verdict(file, record, scope, standing, owners, tuple(serving), doubt)
