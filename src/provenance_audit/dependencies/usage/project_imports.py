"""Each file's imports, with those that a framework makes for it, and which names are the project's own."""

import re
from collections.abc import Mapping
from functools import cached_property

from provenance_audit.dependencies.usage.settings_imports import may_hold_settings, settings_imports
from provenance_audit.dependencies.usage.source_texts import SourceTexts
from provenance_audit.facts import FileFacts, Import
from provenance_audit.project import OTHER_CODE_SUFFIXES, Project, SourceFile

_WRITES_MODULE = r"(?m)^%%(?:write)?file +(?:-\S+ +)*['\"]?([\w./-]+\.py)"


class ProjectImports:
    def __init__(self, project: Project, facts: Mapping[str, FileFacts]) -> None:
        self._project = project
        self._facts = facts
        self.texts = SourceTexts(project.root, facts)
        self._from_settings: dict[str, tuple[Import, ...]] = {}

    def of(self, path: str) -> tuple[Import, ...]:
        if path not in self._facts:
            return ()
        return self._facts[path].imports + self.from_settings(path)

    def from_settings(self, path: str) -> tuple[Import, ...]:
        if not may_hold_settings(self._facts[path]):
            return ()
        if path not in self._from_settings:
            named = settings_imports(path, self.texts.of(path))
            self._from_settings[path] = tuple(r for r in named if r.library not in self.local_names)
        return self._from_settings[path]

    def importers(self, file: SourceFile) -> list[tuple[SourceFile, Import]]:
        return self._importers.get(file.path, [])

    @cached_property
    def _importers(self) -> dict[str | None, list[tuple[SourceFile, Import]]]:
        importers: dict[str | None, list[tuple[SourceFile, Import]]] = {}
        for file in self._project.files:
            for record in self._facts[file.path].imports if file.path in self._facts else ():
                if record.found == "project" and record.guard != "type-checking":
                    importers.setdefault(record.file, []).append((file, record))
        return importers

    @cached_property
    def local_names(self) -> set[str]:
        """Of files and folders, and of the modules that a build or a notebook makes."""
        project = self._project
        paths = [*(file.path for file in project.files), *project.left_out]
        paths += (path for path in project.support_files if path.endswith(OTHER_CODE_SUFFIXES))
        paths += (
            path for file in self._facts.values() for path in re.findall(_WRITES_MODULE, file.cell_text)
        )
        return {part.partition(".")[0] for part in set("/".join(paths).split("/"))}
