"""The shapes in which TOML files list requirements."""

from collections.abc import Iterator
from typing import Any

from provenance_audit.dependencies.declared.manifest import Declaration, Form, Group
from provenance_audit.dependencies.declared.readers.reading import Reading
from provenance_audit.dependencies.requirement import salvage_requirement, table_requirement
from provenance_audit.project import Keys, TomlFile


def read_list(reading: Reading, document: TomlFile, keys: Keys, group: Group) -> None:
    if document.get(*keys) is not None:
        reading.manifest.has_list(document.path, Form.ARRAY, group, keys)
    for index, item in items(reading, document, keys):
        reading.manifest.declare(item, group, document.span(*keys, index))


def read_table(reading: Reading, document: TomlFile, keys: Keys, group: Group) -> None:
    if isinstance(document.get(*keys), dict):
        reading.manifest.has_list(document.path, Form.TABLE, group, keys)
    for name, value in document.table(*keys).items():
        if name.lower() != "python":
            requirement = table_requirement(name, value)
            reading.manifest.declarations.append(Declaration(requirement, group, document.span(*keys, name)))


def read_templates(reading: Reading, document: TomlFile, keys: Keys, group: Group) -> None:
    """Lines that may hold substitutions, so that what is not plain is passed over."""
    value = document.get(*keys)
    for index, item in enumerate(value) if isinstance(value, list) else ():
        # Hatch's overrides give a value together with its condition.
        if requirement := salvage_requirement(str(item.get("value", "") if isinstance(item, dict) else item)):
            reading.manifest.declarations.append(Declaration(requirement, group, document.span(*keys, index)))


def items(reading: Reading, document: TomlFile, keys: Keys) -> Iterator[tuple[int, Any]]:
    value = document.get(*keys)
    if isinstance(value, list):
        yield from enumerate(value)
    elif value is not None:
        reading.manifest.cannot_read(document.path, document.span(*keys).line, f"`{keys[-1]}` must be a list")
