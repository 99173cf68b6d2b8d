"""Whether a declared distribution shows any sign of use."""

import re
from collections.abc import Iterator, Mapping
from functools import cached_property

from provenance_audit.classify.facts import FileFacts
from provenance_audit.dependencies.declarations import Declarations
from provenance_audit.dependencies.distribution import Distribution
from provenance_audit.dependencies.guessing import guess_modules, is_known
from provenance_audit.dependencies.installed import Installed
from provenance_audit.dependencies.known_names import LOADED_FOR
from provenance_audit.dependencies.manifest import GroupNames, Kind, Manifest
from provenance_audit.dependencies.matching import Imported, Matcher
from provenance_audit.dependencies.mentions import Mentions
from provenance_audit.project.model import Project
from provenance_audit.project.spelling import normalise

_SMALL_EXTRA = 2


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
        files: dict[Manifest, list[str]] = {}
        for file in self.project.files:
            for manifest in self.declarations.scope_of(file).own:
                files.setdefault(manifest, []).append(file.path)
        return files


class _Signs:
    """The signs in the code that one manifest answers for."""

    def __init__(self, whole: SignsOfUse, manifest: Manifest) -> None:
        self._whole = whole
        self._installed = whole.installed
        self._manifest = manifest

    @cached_property
    def files(self) -> list[FileFacts]:
        facts = self._whole.facts
        paths = [path for path in self._whole.files_by_manifest.get(self._manifest, ()) if path in facts]
        if self._manifest not in self._whole.declarations.members.values():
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
        matcher, members = self._whole.matcher, self._whole.declarations.members
        records = [record for file in self.files for record in file.imports]
        libraries = {Imported.of(record) for record in records if record.found in ("installed", "missing")}
        names = {d.name for imported in libraries for d in matcher.declarations(self._manifest, imported)}
        # A backport has the name of a module of the standard library, and a member that of a project's.
        others = {
            record.module.partition(".")[0] for record in records if record.found in ("stdlib", "project")
        }
        names |= {d.name for d in self._manifest.declarations if not others.isdisjoint(self._modules(d.name))}
        if len(members) > 1:
            reached = {record.file for record in records if record.found == "project"}
            names |= {members[file.member].name for file in self._whole.project.files if file.path in reached}
        return names

    def is_used(self, name: str) -> bool:
        if name in self.imported:
            return True
        declared = self._whole.matcher.declared(self._manifest)
        parts = {name} | {part for part, declaration in declared if declaration.name == name}
        return any(self._shows_other_sign(part) for part in sorted(parts))

    def _shows_other_sign(self, name: str) -> bool:
        distribution = self._installed.get(name)
        modules, triggers = self._modules(name), LOADED_FOR.get(name, ())
        commands = distribution.commands if distribution else {name}
        if not self._words.isdisjoint({*(module.partition(".")[0] for module in modules), *commands}):
            return True
        if any(trigger in self._imported_modules for trigger in triggers):
            return True
        if distribution and (self._is_plugin(distribution) or self._enables_feature(name)):
            return True
        return self._mentions.of_library(modules, commands) or self._mentions.of_any(triggers)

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
        for host in filter(None, map(self._installed.get, sorted(self.imported))):
            for extra, names in _feature_extras(host):
                if name in names and (len(names) <= _SMALL_EXTRA or self._calls_feature(host, extra)):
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
    def _imported_modules(self) -> set[str]:
        return {record.module for file in self.files for record in file.imports}

    @cached_property
    def _mentions(self) -> Mentions:
        project, manifests = self._whole.project, self._whole.declarations.manifests
        declaring = {path for manifest in manifests for path in manifest.files}
        return Mentions(project.root, project.support_files, (file.path for file in self.files), declaring)


def _feature_extras(host: Distribution) -> Iterator[tuple[str, set[str]]]:
    by_extra: dict[str, set[str]] = {}
    for requirement in host.requirements:
        for extra in requirement.for_extras:
            by_extra.setdefault(extra, set()).add(requirement.name)
    groups = GroupNames()
    return ((extra, names) for extra, names in by_extra.items() if groups.extra(extra).kind is Kind.EXTRA)
