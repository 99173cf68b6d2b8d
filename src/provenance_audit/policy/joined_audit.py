"""What a check receives."""

from collections.abc import Mapping
from dataclasses import dataclass

from provenance_audit.dependencies import Dependencies
from provenance_audit.facts import FileFacts
from provenance_audit.project import Project, Settings, SourceFile
from provenance_audit.tracing import Shelf


@dataclass(frozen=True, slots=True)
class Audit:
    """The whole project, traced and joined. Checks look at all of it, whichever paths were named."""

    project: Project
    settings: Settings
    files: Mapping[str, SourceFile]  # `project.files` by path
    facts: Mapping[str, FileFacts]  # with the same keys
    dependencies: Dependencies
    shelf: Shelf | None = None  # has the listings that were asked for
