"""Joins what the code imports and calls with what the project declares and the environment holds."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from provenance_audit.dependencies.advisories import Advisories
from provenance_audit.dependencies.declared.declarations import Declarations
from provenance_audit.dependencies.declared.manifest import Declaration, Kind, Manifest
from provenance_audit.dependencies.installed.distribution import Distribution
from provenance_audit.dependencies.installed.inventory import Installed
from provenance_audit.dependencies.installed.requirement_graph import RequirementGraph
from provenance_audit.dependencies.locked.versions import Locked
from provenance_audit.dependencies.markers import admits
from provenance_audit.dependencies.name_guessing import is_known, usual_distribution
from provenance_audit.dependencies.usage.assessment import Assessment, Assessor, Standing
from provenance_audit.dependencies.usage.doubts import Doubts
from provenance_audit.dependencies.usage.import_matching import Matcher
from provenance_audit.dependencies.usage.libraries import LibraryLister
from provenance_audit.dependencies.usage.signs import SignsOfUse
from provenance_audit.facts import Comment, FileFacts, Problem
from provenance_audit.phrases import first_few
from provenance_audit.project import Project
from provenance_audit.result import Diagnostic, Library, Provider

_NAMES_SHOWN = 8


def join(
    project: Project,
    dev_groups: Sequence[str],
    facts: Mapping[str, FileFacts],
    advisories: Path | None = None,
) -> "Dependencies":
    if advisories is None:
        return Dependencies(project, dev_groups, facts, None)
    from provenance_audit.dependencies.pip_audit import read_advisories

    return Dependencies(project, dev_groups, facts, read_advisories(advisories, project.root))


class Dependencies:
    """Each part is worked out when it is first asked for."""

    def __init__(
        self,
        project: Project,
        dev_groups: Sequence[str],
        facts: Mapping[str, FileFacts],
        advisories: Advisories | None,
    ) -> None:
        self._project = project
        self._facts = facts
        self.advisories = advisories
        self.has_environment = bool(project.environment.search_path)
        self.declarations = Declarations(project, dev_groups, facts)
        self.installed = Installed(project.environment)
        # Fixtures answer for their own imports, and for nothing else.
        self.manifests = [manifest for manifest in self.declarations.manifests if not manifest.is_fixture]
        self.locked = Locked(project, self.manifests)
        self.graph = RequirementGraph(self.installed, project.environment.python_version, self.locked)
        self.matcher = Matcher(self.installed, self.graph, self.declarations.members.values(), self.locked)
        self.signs = SignsOfUse(project, facts, self.declarations, self.installed, self.matcher)
        self._paths: dict[tuple[Manifest, ...], dict[str, tuple[str, ...]]] = {}

    @property
    def project_name(self) -> str:
        return self.declarations.members[""].name or self._project.root.name

    @cached_property
    def assessments(self) -> list[Assessment]:
        """One for each import of a library, by file and in source order."""
        doubts = Doubts(self.graph, self.signs, self.has_environment)
        return list(Assessor(self._project, self._facts, self.signs, doubts).assessments())

    @cached_property
    def libraries_in_brief(self) -> tuple[Library, ...]:
        """Without `license` and `required_by`, which are slow to read."""
        lister = LibraryLister(
            self.installed, self.matcher, self.manifests, lambda name: bool(self.pulled_in_by(name))
        )
        return lister.libraries(self._facts, self.assessments)

    @cached_property
    def libraries(self) -> tuple[Library, ...]:
        return tuple(map(self._in_full, self.libraries_in_brief))

    @property
    def problems(self) -> tuple[Problem, ...]:
        """Declaration files, requirements and lock files that cannot be read."""
        declared = (problem for manifest in self.manifests for problem in manifest.problems)
        return tuple(dict.fromkeys((*declared, *self.locked.problems)))

    @property
    def comments(self) -> Iterator[Comment]:
        """Ignore comments beside declarations. Tracing finds those of Python files."""
        for manifest in self.manifests:
            lines = {(d.span.path, d.span.line) for d in manifest.declarations if manifest.comments}
            for comment in dict.fromkeys(manifest.comments):
                if (comment.span.path, comment.span.line) in lines and comment.span.path not in self._facts:
                    yield comment

    @cached_property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        return tuple(dict.fromkeys(self._diagnose()))

    def provider(self, library_file: str) -> Provider | None:
        owners = self.installed.owners(library_file)
        declared = (owner for owner in owners if len(owners) > 1 and self.declarations_of(owner.name))
        owner = next(declared, None) or next(iter(owners), None)
        return Provider(owner.name, owner.version) if owner else None

    def declarations_of(self, name: str) -> list[Declaration]:
        """Those for run time first."""
        return sorted(self._by_name.get(name, ()), key=lambda declaration: declaration.group.kind.value)

    @cached_property
    def _by_name(self) -> dict[str, list[Declaration]]:
        by_name: dict[str, list[Declaration]] = {}
        for manifest in self.manifests:
            for declaration in manifest.declarations:
                by_name.setdefault(declaration.name, []).append(declaration)
        return by_name

    def dropped_by(self, assessment: Assessment) -> Distribution | None:
        """The installed distribution that is known for a module, and lacks it in this version."""
        name = usual_distribution(assessment.record.module)
        return self.installed.get(name) if name and assessment.standing is Standing.MISSING else None

    def version_in_use(self, name: str) -> str | None:
        """The lower of the installed and the locked, so that a bound admits both.

        If a declaration rules that one out, a bound on it could never be met: then the declaration's own.
        """
        from packaging.version import InvalidVersion, Version

        installed = self.installed.get(name)
        versions = filter(None, (installed.version if installed else None, self.locked.version(name)))
        specifiers = ",".join(filter(None, (d.requirement.specifier for d in self.declarations_of(name))))
        try:
            admitted = [version for version in versions if admits(specifiers, version)]
            lower_bounds = re.findall(r"[>~=]=(\d+(?:\.\d+)*)", specifiers)
            return min(admitted, key=Version) if admitted else max(lower_bounds, key=Version, default=None)
        except InvalidVersion:
            return None

    def comes_from_location(self, name: str) -> bool:
        """It is installed, locked or declared by a path or a URL."""
        installed = self.installed.get(name)
        is_declared_so = any(d.requirement.is_direct for d in self.declarations_of(name))
        is_locked_so = any(pin.is_direct for pin, _ in self.locked.names.get(name, ()))
        return is_declared_so or is_locked_so or bool(installed and installed.is_direct)

    def unexplained(self, manifest: Manifest) -> list[Assessment]:
        """The imports in its code that nothing installed or declared is known to provide."""
        return self._unexplained.get(manifest, [])

    @cached_property
    def _unexplained(self) -> dict[Manifest, list[Assessment]]:
        found: dict[Manifest, list[Assessment]] = {}
        for assessment in self.assessments:
            if assessment.standing in (Standing.UNDECLARED, Standing.MISSING) and not assessment.owners:
                for manifest in assessment.scope.own:
                    found.setdefault(manifest, []).append(assessment)
        return found

    def pulled_in_by(self, name: str, manifests: tuple[Manifest, ...] | None = None) -> tuple[str, ...]:
        """The shortest path of requirements from a declaration up to it. Run time comes first."""
        manifests = manifests or tuple(self.manifests)
        if manifests not in self._paths:
            roots = [d for manifest in manifests for d in manifest.declarations if d.name != manifest.name]
            paths: dict[str, tuple[str, ...]] = {}
            for kind in Kind:
                paths = self.graph.paths_from(d.requirement for d in roots if d.group.kind is kind) | paths
            self._paths[manifests] = paths
        return self._paths[manifests].get(name, ())[:-1]

    def _in_full(self, library: Library) -> Library:
        name = library.distribution or ""
        distribution = self.installed.get(name)
        declared, pin = self.declarations_of(name), self.locked.pin(name)
        if any(each.requirement.is_direct for each in declared) or (pin and pin.is_direct):
            library = replace(library, registry="")
        elif (
            declared
            and all(each.maybe_not_python for each in declared)
            and not (distribution or is_known(name))
        ):
            library = replace(library, registry="conda")
        if distribution is None and name not in self.locked.absent:
            return library
        requirers = {*self.graph.requirers(name), *self.pulled_in_by(name)[-1:]}
        requirers -= {manifest.name for manifest in self.manifests}
        licence = distribution.license if distribution else None
        return replace(library, license=licence, required_by=tuple(sorted(requirers)))

    def _diagnose(self) -> Iterator[Diagnostic]:
        problem_spans = {problem.span for problem in self.problems}
        for gap in (
            gap for manifest in self.manifests for gap in manifest.gaps if gap.span not in problem_spans
        ):
            yield Diagnostic(
                "unread-declarations", f"{gap.span.path}:{gap.span.line}: {gap.cause}", gap.span.path
            )
        yield from self.locked.diagnostics({n: d.version for n, d in self.installed.distributions.items()})
        if absent := [name for name in self._absent_runtime_names() if name not in self.locked.absent]:
            names = first_few(absent, _NAMES_SHOWN)
            yield Diagnostic(
                "not-installed", f"declared but not installed, so their code was not read: {names}"
            )
        for name, reason in self.advisories.skipped.items() if self.advisories else ():
            if all(name != manifest.name for manifest in self.manifests):
                yield Diagnostic("not-checked-for-advisories", f"pip-audit skipped {name}: {reason}")

    def _absent_runtime_names(self) -> list[str]:
        if not self.has_environment:
            return []
        shipping = {file.member for file in self._project.files if file.is_shipped}
        members = [self.declarations.members[folder] for folder in shipping]
        names = {
            declaration.name
            for member in members
            for declaration in member.declarations
            if declaration.group.kind is Kind.RUNTIME
            and not (
                declaration.requirement.marker or declaration.maybe_not_python or declaration.guessed_names
            )
        }
        return sorted(names - self.installed.distributions.keys() - {member.name for member in members})
