"""Matches an import with the distributions that own it and the declarations that ask for it."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from provenance_audit.dependencies.declared.manifest import Declaration, Kind, Manifest
from provenance_audit.dependencies.installed.inventory import Installed, overlaps
from provenance_audit.dependencies.installed.requirement_graph import RequirementGraph
from provenance_audit.dependencies.known_names import IMPORT_NAMES
from provenance_audit.dependencies.locked.versions import Locked
from provenance_audit.dependencies.name_guessing import brought_by_extra, surely_provides
from provenance_audit.facts import Import


class Imported(NamedTuple):
    """What matching needs of an import, so that equal ones are matched once."""

    module: str
    file: str | None  # the installed file, if there is one

    @classmethod
    def of(cls, record: Import) -> "Imported":
        return cls(record.module, record.file if record.found == "installed" else None)


class Matcher:
    def __init__(
        self, installed: Installed, graph: RequirementGraph, members: Iterable[Manifest], locked: Locked
    ) -> None:
        self.locked = locked
        self._installed = installed
        self._graph = graph
        self._members = {member.name: member for member in members if member.name and not member.is_fixture}
        self._owners: dict[Imported, tuple[str, ...]] = {}
        self._declared: dict[Manifest, dict[str, list[Declaration]]] = {}
        self._matches: dict[tuple[Manifest, Imported], list[Declaration]] = {}

    def owners(self, imported: Imported) -> tuple[str, ...]:
        """The installed distributions that provide it; failing that, those that a lock pulls in."""
        if imported not in self._owners:
            self._owners[imported] = tuple(self._find_owners(imported)) or tuple(
                () if imported.file else self.locked.providers(imported.module)
            )
        return self._owners[imported]

    def declared(self, manifest: Manifest) -> dict[str, list[Declaration]]:
        """Each distribution that the manifest declares, directly or not, and the declarations that do it."""
        if manifest not in self._declared:
            declared = self._declared[manifest] = {}
            for declaration in manifest.declarations:
                # `all = ["shop[frames]"]` only gathers what is declared elsewhere.
                if declaration.name != manifest.name:
                    for name in sorted(self._stands_for(declaration)):
                        declared.setdefault(name, []).append(declaration)
        return self._declared[manifest]

    def declarations(self, manifest: Manifest, imported: Imported) -> list[Declaration]:
        key = manifest, imported
        if key not in self._matches:
            owners = self.owners(imported)
            self._matches[key] = [
                declaration
                for name, declarations in self.declared(manifest).items()
                if name in owners or self._provides(name, imported.module)
                for declaration in declarations
            ]
        return self._matches[key]

    def _find_owners(self, imported: Imported) -> Iterator[str]:
        if imported.file:
            yield from (found.name for found in self._installed.owners(imported.file))
            return
        # A library can make up submodules as it runs, and setuptools stands in for distutils.
        for found in self._installed.providers(imported.module):
            if any(f"{imported.module}.".startswith(f"{name}.") for name in found.modules):
                yield found.name
        if imported.module.partition(".")[0] == "distutils" and self._installed.get("setuptools"):
            yield "setuptools"

    def _stands_for(self, declaration: Declaration) -> set[str]:
        member = self._members.get(declaration.name)
        if member is None and not self._installed.get(declaration.name):
            brought = (brought_by_extra(declaration.name, extra) for extra in declaration.requirement.extras)
            return self._graph.stands_for(declaration.requirement).union(declaration.guessed_names, *brought)
        if member is None:
            return self._graph.stands_for(declaration.requirement)
        return {declaration.name} | {
            required.name
            for required in member.declarations
            if required.group.name in declaration.requirement.extras
            and required.group.kind is not Kind.RUNTIME
        }

    def _provides(self, name: str, module: str) -> bool:
        distribution = self._installed.get(name)
        if distribution is None or (distribution.is_metapackage and name in IMPORT_NAMES):
            return surely_provides(name, module)
        # PySide6 owns the package, and the distributions that it requires fill it.
        top_name = module.partition(".")[0]
        return top_name in distribution.top_names and any(
            overlaps(module, own) for own in distribution.modules
        )
