"""Whether a declared distribution shows any sign of use."""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property

from provenance_audit.dependencies.declared.declarations import Declarations
from provenance_audit.dependencies.declared.manifest import GroupNames, Kind, Manifest
from provenance_audit.dependencies.installed.distribution import Distribution
from provenance_audit.dependencies.installed.inventory import Installed
from provenance_audit.dependencies.known_needs import LOADED_FOR, NOTEBOOK_HOSTS
from provenance_audit.dependencies.name_guessing import guess_modules, is_known, surely_provides
from provenance_audit.dependencies.usage.backends import has_backend_for
from provenance_audit.dependencies.usage.import_matching import Imported, Matcher
from provenance_audit.dependencies.usage.mentions import (
    Sought,
    SupportMentions,
    source_shows_use,
)
from provenance_audit.dependencies.usage.project_imports import ProjectImports
from provenance_audit.dependencies.usage.strings import string_names_module
from provenance_audit.dependencies.usage.support_texts import small_text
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
        self.imports = ProjectImports(project, facts)
        declaring = {path for manifest in declarations.manifests for path in manifest.files}
        self.support = SupportMentions(
            project, declaring, [f.cell_text for f in facts.values() if f.cell_text]
        )
        self._by_manifest: dict[Manifest, _Signs] = {}

    def is_imported(self, manifest: Manifest, name: str) -> bool:
        return name in self._of(manifest).imported

    def is_used(self, manifest: Manifest, name: str) -> bool:
        return self._of(manifest).is_used(name)

    def possible_loader(self, name: str, hosts: Iterable[str]) -> str | None:
        """The first of these that has a backend which loads it."""
        distribution = self.installed.get(name)
        modules = distribution.modules if distribution else guess_modules(name)
        installed = filter(None, map(self.installed.get, hosts))
        return next((host.name for host in installed if has_backend_for(host, name, modules)), None)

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
        records = [record for file in self.files for record in whole.imports.of(file.path)]
        libraries = {Imported.of(record) for record in records if record.found in ("installed", "missing")}
        names = {d.name for found in libraries for d in whole.matcher.declarations(self._manifest, found)}
        if len(whole.declarations.members) > 1:
            names.update(whole.member_names.get(record.file, "") for record in records)
        if rest := self._manifest.runtime_names() - names:
            # A backport has the name of a module of the standard library, and a member that of a project's.
            others = {record.module for record in records if record.found in ("stdlib", "project")}
            top_names = {module.partition(".")[0] for module in others}
            names.update(name for name in rest if not top_names.isdisjoint(self._modules(name)))
            # The installed version may have dropped the module that it is declared for.
            absent = {found.module for found in libraries if not whole.matcher.owners(found)}
            names.update(n for n in filter(is_known, rest) if any(surely_provides(n, m) for m in absent))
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
        commands = tuple(sorted(distribution.commands)) if distribution else (name,)
        if name in NOTEBOOK_HOSTS and any(file.cell_text for file in self.files):
            return True
        words = {*(module.partition(".")[0] for module in modules), *commands}
        if not self._naming.keys().isdisjoint(triggers) or any(map(self._is_named_in_string, words)):
            return True
        if not distribution and "-" in name:
            triggers += (name.replace("-", "."),)  # it may fill a namespace: "sphinxcontrib.applehelp"
        if distribution and (self._is_plugin(distribution) or self._enables_feature(name)):
            return True
        if not self._loaded_by_features.isdisjoint(modules):
            return True
        sought = Sought(modules, commands, triggers)
        return self._whole.support.show_use(sought) or source_shows_use(self._texts, sought)

    def _is_named_in_string(self, word: str) -> bool:
        texts = self._whole.imports.texts
        return any(string_names_module(texts.of(path), word) for path in self._naming.get(word, ()))

    @cached_property
    def _loaded_by_features(self) -> set[str]:
        """What a library asks for only in an extra, and imports in a submodule that the project imports."""
        loaded: set[str] = set()
        records = (record for file in self.files for record in file.imports if "." in record.module)
        for path in {record.file for record in records if record.found == "installed" and record.file}:
            hosts = self._installed.owners(path)
            extras = {name for host in hosts for _, names in _feature_extras(host) for name in names}
            extras -= {needed.name for host in hosts for needed in host.requirements if not needed.for_extras}
            if wanted := extras & self._manifest.runtime_names():
                imported = set(re.findall(r"(?m)^(?: {4})?(?:from|import) +(\w+)", small_text(path)))
                loaded |= imported.intersection(module for name in wanted for module in self._modules(name))
        return loaded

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
        """It is what an extra of an imported library or a plugin asks for: `pydantic[email]`, spelt out."""
        declared = self._manifest.runtime_names()
        for host in filter(None, map(self._installed.get, sorted(self.imported | declared - {name}))):
            for extra, names in _feature_extras(host):
                if (
                    name in names
                    and (names <= declared or self._calls_feature(host, extra))
                    and (host.name in self.imported or self._is_plugin(host))
                ):
                    return True
        return False

    def _calls_feature(self, host: Distribution, extra: str) -> bool:
        """`pandas.read_excel` uses the extra `excel`."""
        symbols = (
            usage.symbol for file in self.files for usage in file.usage if usage.library in host.modules
        )
        return any(extra in re.split(r"[._]", symbol.lower()) for symbol in symbols if symbol)

    @cached_property
    def _naming(self) -> dict[str, list[str]]:
        """The files that have a string which starts with each word."""
        paths: dict[str, list[str]] = {}
        for file in self.files:
            for word in file.named_in_strings:
                paths.setdefault(word, []).append(file.path)
        return paths

    @cached_property
    def _texts(self) -> list[str]:
        return [self._whole.imports.texts.of(file.path) for file in self.files]


def _feature_extras(host: Distribution) -> Iterator[tuple[str, set[str]]]:
    by_extra: dict[str, set[str]] = {}
    for requirement in host.requirements:
        for extra in requirement.for_extras:
            by_extra.setdefault(extra, set()).add(requirement.name)
    groups = GroupNames()
    return ((extra, names) for extra, names in by_extra.items() if groups.extra(extra).kind is Kind.EXTRA)
