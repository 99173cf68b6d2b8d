"""Pipenv's Pipfile."""

import re

from provenance_audit.dependencies.declared.manifest import MAIN, Form
from provenance_audit.dependencies.declared.readers.pip_requirements import Line, read_line
from provenance_audit.dependencies.declared.readers.reading import Reading
from provenance_audit.dependencies.declared.readers.toml_lists import read_table

_NOT_CATEGORIES = ("source", "requires", "scripts", "pipenv", "pipfile")


def read_pipfile(reading: Reading, path: str) -> None:
    document = reading.toml(path)
    if document is None:
        return
    reading.manifest.lists_runtime_in(f"[packages] in {path}")
    reading.manifest.has_list(path, Form.TABLE, MAIN, ("packages",))
    for category in document.data:
        if category not in _NOT_CATEGORIES:
            name = category.removesuffix("-packages")
            group = MAIN if category == "packages" else reading.groups.dependency_group(name)
            # For a location, Pipenv may make up the key from a hash.
            for key in [key for key in document.table(category) if re.fullmatch("[0-9a-f]{7}", key)]:
                for field in ("path", "file", "git"):
                    for location in document.strings(category, key, field):
                        read_line(reading, Line(f"-e {location}", document.span(category, key)), group)
                        document.data[category].pop(key)
            read_table(reading, document, (category,), group)
