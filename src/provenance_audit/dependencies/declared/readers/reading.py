"""What the readers share."""

import os
import posixpath
import re
from dataclasses import dataclass
from pathlib import Path

from provenance_audit.dependencies.declared.manifest import GroupNames, Manifest, line_span
from provenance_audit.facts import Comment
from provenance_audit.project import TomlFile
from provenance_audit.textfiles import UnreadableText, is_file_or_broken_link, read_text


@dataclass(frozen=True, slots=True)
class Reading:
    """Paths are relative to the root. A file that cannot be read becomes a problem of the manifest."""

    root: Path
    groups: GroupNames
    manifest: Manifest

    def path(self, name: str) -> str:
        return posixpath.normpath(posixpath.join(self.manifest.folder, name))

    def has(self, path: str) -> bool:
        return is_file_or_broken_link(os.path.join(self.root, path))

    def text(self, path: str, *, lenient: bool = True) -> str | None:
        self.manifest.files.add(path)
        try:
            text = read_text(self.root / path, lenient=lenient)
        except UnreadableText as error:
            self.manifest.cannot_read(path, error.line, error.cause)
            return None
        for number, line in enumerate(text.split("\n"), 1) if "provenance:" in text else ():
            if comment := re.search(r"#\s*provenance:.*", line):
                self.manifest.comments.append(Comment(line_span(path, number, line, comment[0]), comment[0]))
        return text

    def toml(self, path: str) -> TomlFile | None:
        text = self.text(path, lenient=False)
        try:
            return None if text is None else TomlFile(path, text)
        except UnreadableText as error:
            self.manifest.cannot_read(path, error.line, error.cause)
            return None
