"""Whether a declared distribution shows any sign of use."""

import re
from collections.abc import Iterator, Mapping
from functools import cached_property

from provenance_audit.dependencies.declared.declarations import Declarations
from provenance_audit.dependencies.declared.manifest import GroupNames, Kind, Manifest
from provenance_audit.dependencies.installed.distribution import Distribution
from provenance_audit.dependencies.installed.inventory import Installed
from provenance_audit.dependencies.known_names import LOADED_FOR
from provenance_audit.dependencies.name_guessing import guess_modules, is_known
from provenance_audit.dependencies.usage.import_matching import Imported, Matcher
from provenance_audit.dependencies.usage.mentions import SourceMentions, SupportMentions
from provenance_audit.facts import FileFacts
from provenance_audit.project import Project
from provenance_audit.similar_names import normalise


class SignsOfUse:
    def __init__(
        self,
        project: Project,
        facts: Mapping[str, FileFacts],
        declarations: Declarations,
        installed: Installed,
        matcher: Matcher,
    ) -> None:
        self.project = project
        self.facts = facts
        self.declarations = declarations
        self.installed = installed
        self.matcher = matcher
        self.support = SupportMentions(
            project, {path for manifest in declarations.manifests for path in manifest.files}
        )
        self._by_manifest: dict[Manifest, _Signs] = {}

    def is_imported(self, manifest: Manifest, name: str) -> bool:
        return name in self._of(manifest).imported

    def is_used(self, manifest: Manifest, name: str) -> bool:
        return self._of(manifest).is_used(name)

    def has_code(self, manifest: Manifest) -> bool:
        return bool(self._of(manifest).files)

    def _of(self, manifest: Manifest) -> "_Signs":
        if manifest not in self._by_manifest:
            self._by_manifest[manifest] = _Signs(self, manifest)
        return self._by_manifest[manifest]

    @cached_property
    def files_by_manifest(self) -> dict[Manifest, list[str]]:
        if len(self.declarations.manifests) == 1:
            return {self.declarations.manifests[0]: list(self.facts)}
        files: dict[Manifest, list[str]] = {}
        for file in self.project.files:
            for manifest in self.declarations.scope_of(file).own if file.path in self.facts else ():
                files.setdefault(manifest, []).append(file.path)
        return files

    @cached_property
    def member_names(self) -> dict[str | None, str]:
        """By path, the distribution that holds the file."""
        return {file.path: self.declarations.members[file.member].name for file in self.project.files}


class _Signs:
    """The signs in the code that one manifest answers for."""

    def __init__(self, whole: SignsOfUse, manifest: Manifest) -> None:
        self._whole = whole
        self._installed = whole.installed
        self._manifest = manifest

    @cached_property
    def files(self) -> list[FileFacts]:
        facts = self._whole.facts
        paths = list(self._whole.files_by_manifest.get(self._manifest, ()))
        if self._whole.declarations.members.get(self._manifest.folder) is not self._manifest:
            # A script or a service also needs what the project's modules that it imports need.
            seen = set(paths)
            for path in paths:  # grows while it is read
                reached = {record.file for record in facts[path].imports if record.file in facts} - seen
                seen.update(filter(None, reached))
                paths += filter(None, reached)
        return [facts[path] for path in paths]

    @cached_property
    def imported(self) -> set[str]:
        """The names of the declarations that an import matches."""
        whole = self._whole
        records = [record for file in self.files for record in file.imports]
        libraries = {Imported.of(record) for record in records if record.found in ("installed", "missing")}
        names = {d.name for found in libraries for d in whole.matcher.declarations(self._manifest, found)}
        if len(whole.declarations.members) > 1:
            names.update(whole.member_names.get(record.file, "") for record in records)
        if rest := self._manifest.runtime_names() - names:
            # A backport has the name of a module of the standard library, and a member that of a project's.
            others = {record.module for record in records if record.found in ("stdlib", "project")}
            top_names = {module.partition(".")[0] for module in others}
            names.update(name for name in rest if not top_names.isdisjoint(self._modules(name)))
        return names

    def is_used(self, name: str) -> bool:
        if name in self.imported:
            return True
        declared = self._whole.matcher.declared(self._manifest)
        parts = {name} | {part for part, found in declared.items() if any(d.name == name for d in found)}
        return any(self._shows_other_sign(part) for part in sorted(parts))

    def _shows_other_sign(self, name: str) -> bool:
        """The cheapest signs first."""
        distribution = self._installed.get(name)
        modules, triggers = self._modules(name), LOADED_FOR.get(name, ())
        if not self._words.isdisjoint({*(module.partition(".")[0] for module in modules), *triggers}):
            return True
        commands = distribution.commands if distribution else {name}
        if not distribution and "-" in name:
            triggers += (name.replace("-", "."),)  # it may fill a namespace: "sphinxcontrib.applehelp"
        if not self._words.isdisjoint(commands):
            return True
        if distribution and (self._is_plugin(distribution) or self._enables_feature(name)):
            return True
        texts = self._whole.support, self._sources
        return any(mentions.show_use(modules, commands, triggers) for mentions in texts)

    def _modules(self, name: str) -> tuple[str, ...]:
        distribution = self._installed.get(name)
        return distribution.modules if distribution else guess_modules(name)

    def _is_plugin(self, distribution: Distribution) -> bool:
        return distribution.has_start_up_hook or any(
            self._has_host(distribution, group) for group in distribution.plugin_groups
        )

    def _has_host(self, distribution: Distribution, group: str) -> bool:
        """Jinja2 offers a plugin to Babel, which is a use of Jinja2 only where there is Babel."""
        host = re.split(r"[._-]", group.lower())[0].rstrip("0123456789")
        if host == distribution.name or normalise(group).startswith(f"{distribution.name}-"):
            return False
        if not is_known(distribution.name) or host in distribution.name.split("-"):
            return True
        return host in self._manifest.runtime_names() or host == self._manifest.name

    def _enables_feature(self, name: str) -> bool:
        """It is what an extra of an imported library asks for, such as `pydantic[email]`, spelt out."""
        declared = self._manifest.runtime_names()
        for host in filter(None, map(self._installed.get, sorted(self.imported))):
            for extra, names in _feature_extras(host):
                if name in names and (names <= declared or self._calls_feature(host, extra)):
                    return True
        return False

    def _calls_feature(self, host: Distribution, extra: str) -> bool:
        """`pandas.read_excel` uses the extra `excel`."""
        symbols = (
            usage.symbol for file in self.files for usage in file.usage if usage.library in host.modules
        )
        return any(extra in re.split(r"[._]", symbol.lower()) for symbol in symbols if symbol)

    @cached_property
    def _words(self) -> set[str]:
        return {word for file in self.files for word in file.named_in_strings}

    @cached_property
    def _sources(self) -> SourceMentions:
        return SourceMentions(self._whole.project.root, [file.path for file in self.files])


def _feature_extras(host: Distribution) -> Iterator[tuple[str, set[str]]]:
    by_extra: dict[str, set[str]] = {}
    for requirement in host.requirements:
        for extra in requirement.for_extras:
            by_extra.setdefault(extra, set()).add(requirement.name)
    groups = GroupNames()
    return ((extra, names) for extra, names in by_extra.items() if groups.extra(extra).kind is Kind.EXTRA)
