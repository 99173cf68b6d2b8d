"""pyproject.toml: PEP 621 and 735, and the tables of the tools."""

from provenance_audit.dependencies.declared.manifest import BUILD, MAIN, Form, Gap, Group
from provenance_audit.dependencies.declared.readers.hatch import read_hatch
from provenance_audit.dependencies.declared.readers.locations import LOCATION
from provenance_audit.dependencies.declared.readers.pip_requirements import Line, read_line, read_requirements
from provenance_audit.dependencies.declared.readers.pixi import read_pixi
from provenance_audit.dependencies.declared.readers.poetry import read_poetry
from provenance_audit.dependencies.declared.readers.reading import Reading
from provenance_audit.dependencies.declared.readers.task_runners import read_tox_tables
from provenance_audit.dependencies.declared.readers.toml_lists import items, read_list, read_templates
from provenance_audit.project import Keys, TomlFile, distribution_name

_DEV_LISTS = (("uv", "dev-dependencies"), ("rye", "dev-dependencies"))
_DEV_TABLES = (("dependency-groups",), ("tool", "pdm", "dev-dependencies"))


def read_pyproject_file(reading: Reading, path: str) -> None:
    document = reading.toml(path)
    if document is None:
        return
    manifest = reading.manifest
    manifest.name = distribution_name(document)
    manifest.is_workspace = document.get("tool", "uv", "workspace") is not None
    _read_standard(reading, document)
    _read_dynamic(reading, document)
    read_poetry(reading, document)
    _read_flit(reading, document)
    _read_development(reading, document)
    read_hatch(reading, document, ("tool", "hatch"))
    read_tox_tables(reading, document, ("tool", "tox"))
    read_pixi(reading, document, ("tool", "pixi"))


def _read_standard(reading: Reading, document: TomlFile) -> None:
    if "project" in document.data and "dependencies" not in document.strings("project", "dynamic"):
        reading.manifest.lists_runtime_in(f"[project] dependencies in {document.path}")
        reading.manifest.has_list(document.path, Form.ARRAY, MAIN, ("project", "dependencies"))
    read_list(reading, document, ("project", "dependencies"), MAIN)
    for extra in document.table("project", "optional-dependencies"):
        read_list(reading, document, ("project", "optional-dependencies", extra), reading.groups.extra(extra))
    read_list(reading, document, ("build-system", "requires"), BUILD)


def _read_dynamic(reading: Reading, document: TomlFile) -> None:
    setuptools = ("tool", "setuptools", "dynamic")
    hatch = ("tool", "hatch", "metadata", "hooks", "requirements_txt")
    sources: list[tuple[Keys, Group]] = [
        ((*setuptools, "dependencies", "file"), MAIN),
        ((*hatch, "files"), MAIN),
        ((*hatch, "filename"), MAIN),
    ]
    for table, tail in ((setuptools, ("file",)), (hatch, ())):
        for extra in document.table(*table, "optional-dependencies"):
            sources.append(((*table, "optional-dependencies", extra, *tail), reading.groups.extra(extra)))
    for keys, group in sources:
        for name in document.strings(*keys):
            if group is MAIN:
                reading.manifest.lists_runtime_in(reading.path(name))
            read_requirements(reading, reading.path(name), group, document.span(*keys))
    # Hatch's metadata hooks take templates, such as "shop-core=={{ version }}".
    for hook in document.table("tool", "hatch", "metadata", "hooks"):
        keys = ("tool", "hatch", "metadata", "hooks", hook)
        if document.get(*keys, "dependencies") is not None:
            reading.manifest.lists_runtime_in(f"the {hook} hook in {document.path}")
            reading.manifest.has_list(document.path, Form.ARRAY, MAIN, (*keys, "dependencies"))
            read_templates(reading, document, (*keys, "dependencies"), MAIN)
        for extra in document.table(*keys, "optional-dependencies") if keys != hatch else ():
            read_templates(
                reading, document, (*keys, "optional-dependencies", extra), reading.groups.extra(extra)
            )
        if hook == "custom" and any("dependencies" in key for key in document.strings("project", "dynamic")):
            reading.manifest.gaps.append(Gap(document.span(*keys), "a build hook computes dependencies"))


def _read_flit(reading: Reading, document: TomlFile) -> None:
    keys = ("tool", "flit", "metadata")
    if document.table(*keys):
        reading.manifest.lists_runtime_in(f"[tool.flit.metadata] requires in {document.path}")
        read_list(reading, document, (*keys, "requires"), MAIN)
    for extra in document.table(*keys, "requires-extra"):
        read_list(reading, document, (*keys, "requires-extra", extra), reading.groups.extra(extra))


def _read_development(reading: Reading, document: TomlFile) -> None:
    lists: list[tuple[Keys, str]] = [(("tool", *keys), "dev") for keys in _DEV_LISTS]
    lists += [((*table, name), name) for table in _DEV_TABLES for name in document.table(*table)]
    for keys, name in lists:
        group = reading.groups.dependency_group(name)
        if document.get(*keys) is not None:
            reading.manifest.has_list(document.path, Form.ARRAY, group, keys)
        for index, item in items(reading, document, keys):
            span = document.span(*keys, index)
            if isinstance(item, str) and (item.startswith("-e") or LOCATION.match(item)):  # PDM
                read_line(reading, Line(item.replace("file:///${PROJECT_ROOT}", "."), span), group)
            elif not (isinstance(item, dict) and "include-group" in item):
                reading.manifest.declare(item, group, span)
