"""Poetry's own tables."""

from provenance_audit.dependencies.declared.manifest import MAIN, Declaration, Form, Group, Kind
from provenance_audit.dependencies.declared.readers.reading import Reading
from provenance_audit.dependencies.declared.readers.toml_lists import read_table
from provenance_audit.dependencies.requirement import salvage_requirement, table_requirement
from provenance_audit.project import TomlFile

_POETRY = ("tool", "poetry")
_MAIN = (*_POETRY, "dependencies")


def read_poetry(reading: Reading, document: TomlFile) -> None:
    # Beside [project] dependencies, Poetry's own table only adds details to them, and perhaps the extras.
    is_main = not document.get("project", "dependencies")
    has_entries = document.table(*_MAIN).keys() - {"python"}
    is_legacy = document.table(*_POETRY).keys() & {"name", "dependencies"}
    if is_main and (has_entries or (is_legacy and document.get("project", "dependencies") is None)):
        reading.manifest.lists_runtime_in(f"[tool.poetry.dependencies] in {document.path}")
        reading.manifest.has_list(document.path, Form.TABLE, MAIN, _MAIN)
    if is_main or "optional-dependencies" in document.strings("project", "dynamic"):
        _read_main(reading, document, only_optional=not is_main)
    read_table(reading, document, (*_POETRY, "dev-dependencies"), reading.groups.dependency_group("dev"))
    for name in document.table(*_POETRY, "group"):
        group = MAIN if name == "main" else reading.groups.dependency_group(name)
        read_table(reading, document, (*_POETRY, "group", name, "dependencies"), group)


def _read_main(reading: Reading, document: TomlFile, only_optional: bool) -> None:
    extras = {
        extra: {
            found.name
            for found in map(salvage_requirement, document.strings(*_POETRY, "extras", extra))
            if found
        }
        for extra in document.table(*_POETRY, "extras")
    }
    in_standard_extras = {d.name for d in reading.manifest.declarations if d.group.kind is not Kind.BUILD}
    for name, value in document.table(*_MAIN).items():
        requirement = table_requirement(name, value)
        if requirement.name == "python" or requirement.name in in_standard_extras:
            continue
        groups = [] if only_optional else [MAIN]
        if document.get(*_MAIN, name, "optional") or document.get(*_MAIN, name, 0, "optional"):
            groups = [
                reading.groups.extra(extra) for extra, names in extras.items() if requirement.name in names
            ] or [Group("optional", Kind.EXTRA)]
        for group in groups:
            reading.manifest.declarations.append(Declaration(requirement, group, document.span(*_MAIN, name)))
