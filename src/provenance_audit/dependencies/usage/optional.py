"""Which imports the code is prepared to do without."""

import re
from collections.abc import Collection, Mapping
from functools import cached_property

from provenance_audit.dependencies.known_names import SOMETIMES_STDLIB
from provenance_audit.dependencies.usage.project_imports import ProjectImports
from provenance_audit.facts import FileFacts, Import
from provenance_audit.project import Project, SourceFile

_SKIPS_TEST = r"""(?:importorskip\(\s*["']|@(?:requires|needs)_)(\w+)"""
_IS_INSTALLED_APP = r"(?:el)?if .*(?<! not)(?: in [\w.]*INSTALLED_APPS|(?<!not )\b\w*\.?is_installed\()"
_IN_DEVELOPMENT = (
    r"(?:el)?if (?!.*(?:\bnot\b|!=|\bor\b))"
    r""".*(?i:\b(?:\w+_)?(?:debug|testing)(?:_\w+)?\b|\bis_(?:dev|local)|== *["'](?:dev|local|test))"""
)
_NOT_IN_PRODUCTION = r"""(?:el)?if (?!.*\bor\b).*(?i:(?:not [\w.]*|!= *["'])prod)"""


class OptionalImports:
    def __init__(self, project: Project, facts: Mapping[str, FileFacts], imports: ProjectImports) -> None:
        self._project = project
        self._facts = facts
        self._imports = imports
        self._skipped_for: dict[str, list[str]] = {}

    def is_optional(self, file: SourceFile, record: Import) -> bool:
        if record.guard:
            return True
        # `try: import yaml` or `find_spec("yaml")`, and further down `if yaml: from yaml import Loader`.
        if file in self._triers(record):
            return True
        # `if PY314: import annotationlib` tests the version, by a flag of the project's own.
        if record.at_import_time and _is_nested(record) and record.library in SOMETIMES_STDLIB:
            return True
        if self.is_under(_IS_INSTALLED_APP, file, record):
            return True
        return file.is_test and record.module.partition(".")[0] in self._skips_without(file.path)

    def is_for_development(self, file: SourceFile, record: Import) -> bool:
        return self.is_under(_IN_DEVELOPMENT, file, record) or self.is_under(_NOT_IN_PRODUCTION, file, record)

    def is_under(self, header: str, file: SourceFile, record: Import) -> bool:
        return any(re.match(header, line) for line in self._imports.texts.headers_above(file.path, record))

    def doubt(self, file: SourceFile, record: Import) -> str:
        """Why it may be optional all the same."""
        for other in self._triers(record):
            if other.member == file.member and (other.is_shipped or not file.is_shipped):
                return f"{other.path} treats it as optional"
        is_absent = record.found == "missing" and file.is_shipped
        if is_absent and _is_nested(record) and (before := self._optional_before(file, record)):
            return f"it is reached only where the optional {before.library} is installed"
        importers = [pair for pair in self._imports.importers(file) if pair[0].is_shipped == file.is_shipped]
        if importers and all(found.guard for _, found in importers) and not file.path.endswith("__init__.py"):
            return f"{importers[0][0].path} treats this module as optional"
        return ""

    def _optional_before(self, file: SourceFile, record: Import) -> Import | None:
        start = record.statement
        for other in self._facts[file.path].imports:
            is_next = (other.statement.end_line + 1, other.statement.column) == (start.line, start.column)
            if is_next and other.found in ("installed", "missing") and self.is_optional(file, other):
                return other
        return None

    def _triers(self, record: Import) -> Collection[SourceFile]:
        return self._tried_in.get(record.library, ()) if _is_nested(record) else ()

    @cached_property
    def _tried_in(self) -> dict[str, dict[SourceFile, None]]:
        """The files that find out whether each library is there."""
        tried: dict[str, dict[SourceFile, None]] = {}
        for file in self._project.files:
            facts = self._facts.get(file.path) or FileFacts(file.path)
            libraries = [record.library for record in facts.imports if record.guard == "try"]
            if any(record.library == "importlib" for record in facts.imports):
                libraries += (
                    facts.named_in_strings if "find_spec(" in self._imports.texts.of(file.path) else ()
                )
            for library in libraries:
                tried.setdefault(library, {})[file] = None
        return tried

    def _skips_without(self, path: str) -> list[str]:
        if path not in self._skipped_for:
            self._skipped_for[path] = re.findall(_SKIPS_TEST, self._imports.texts.of(path))
        return self._skipped_for[path]


def _is_nested(record: Import) -> bool:
    """It stands in a function or a branch, so it may never run."""
    return record.statement.column > 1 and not (record.dynamic and record.at_import_time)
