"""Which imports the code is prepared to do without."""

import re
from collections.abc import Collection, Mapping
from functools import cached_property

from provenance_audit.dependencies.known_names import SOMETIMES_STDLIB
from provenance_audit.facts import FileFacts, Import
from provenance_audit.project import Project, SourceFile
from provenance_audit.textfiles import read_text_or_empty

_SKIPS_TEST = r"""(?:importorskip\(\s*["']|@(?:requires|needs)_)(\w+)"""


class OptionalImports:
    def __init__(self, project: Project, facts: Mapping[str, FileFacts]) -> None:
        self._project = project
        self._facts = facts
        self._skipped_for: dict[str, list[str]] = {}

    def is_optional(self, file: SourceFile, record: Import) -> bool:
        if record.guard:
            return True
        # `try: import yaml`, and further down `if yaml: from yaml import Loader`.
        if file in self._triers(record):
            return True
        # `if PY314: import annotationlib` tests the version, by a flag of the project's own.
        if record.at_import_time and _is_nested(record) and record.library in SOMETIMES_STDLIB:
            return True
        return file.is_test and record.module.partition(".")[0] in self._skips_without(file.path)

    def tried_elsewhere(self, file: SourceFile, record: Import) -> str | None:
        """Another file that finds out whether the library is there."""
        for other in self._triers(record):
            if other.member == file.member and (other.is_shipped or not file.is_shipped):
                return other.path
        return None

    def _triers(self, record: Import) -> Collection[SourceFile]:
        return self._tried_in.get(record.library, ()) if _is_nested(record) else ()

    @cached_property
    def _tried_in(self) -> dict[str, dict[SourceFile, None]]:
        tried: dict[str, dict[SourceFile, None]] = {}
        for file in self._project.files:
            for record in self._facts[file.path].imports if file.path in self._facts else ():
                if record.guard == "try":
                    tried.setdefault(record.library, {})[file] = None
        return tried

    def _skips_without(self, path: str) -> list[str]:
        if path not in self._skipped_for:
            self._skipped_for[path] = re.findall(_SKIPS_TEST, read_text_or_empty(self._project.root / path))
        return self._skipped_for[path]


def _is_nested(record: Import) -> bool:
    """It stands in a function or a branch, so it may never run."""
    return record.statement.column > 1
