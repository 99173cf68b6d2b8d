"""Pipenv's Pipfile."""

from provenance_audit.dependencies.declared.manifest import MAIN
from provenance_audit.dependencies.declared.readers.pyproject import read_table
from provenance_audit.dependencies.declared.readers.reading import Reading

_NOT_CATEGORIES = ("source", "requires", "scripts", "pipenv", "pipfile")


def read_pipfile(reading: Reading, path: str) -> None:
    document = reading.toml(path)
    if document is None:
        return
    reading.manifest.lists_runtime_in(f"[packages] in {path}")
    for category in document.data:
        if category not in _NOT_CATEGORIES:
            name = category.removesuffix("-packages")
            group = MAIN if category == "packages" else reading.groups.dependency_group(name)
            read_table(reading, document, (category,), group)
