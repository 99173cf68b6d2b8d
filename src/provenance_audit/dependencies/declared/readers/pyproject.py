"""pyproject.toml: PEP 621 and 735, and the tables of Poetry, PDM, Hatch, uv, Flit and tox."""

from collections.abc import Iterator
from typing import Any

from provenance_audit.dependencies.declared.manifest import BUILD, MAIN, Declaration, Gap, Group, Kind
from provenance_audit.dependencies.declared.readers.pip_requirements import Line, read_line, read_requirements
from provenance_audit.dependencies.declared.readers.pixi import read_pixi
from provenance_audit.dependencies.declared.readers.reading import Reading
from provenance_audit.dependencies.requirement import salvage_requirement, table_requirement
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
    _read_poetry(reading, document)
    _read_flit(reading, document)
    _read_development(reading, document)
    read_pixi(reading, document, ("tool", "pixi"))


def read_list(reading: Reading, document: TomlFile, keys: Keys, group: Group) -> None:
    for index, item in _items(reading, document, keys):
        reading.manifest.declare(item, group, document.span(*keys, index))


def read_table(reading: Reading, document: TomlFile, keys: Keys, group: Group) -> None:
    for name, value in document.table(*keys).items():
        if name.lower() != "python":
            requirement = table_requirement(name, value)
            reading.manifest.declarations.append(Declaration(requirement, group, document.span(*keys, name)))


def _items(reading: Reading, document: TomlFile, keys: Keys) -> Iterator[tuple[int, Any]]:
    value = document.get(*keys)
    if isinstance(value, list):
        yield from enumerate(value)
    elif value is not None:
        reading.manifest.cannot_read(document.path, document.span(*keys).line, f"`{keys[-1]}` must be a list")


def _read_standard(reading: Reading, document: TomlFile) -> None:
    if "project" in document.data and "dependencies" not in document.strings("project", "dynamic"):
        reading.manifest.lists_runtime_in(f"[project] dependencies in {document.path}")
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
            _read_templates(reading, document, (*keys, "dependencies"), MAIN)
        for extra in document.table(*keys, "optional-dependencies") if keys != hatch else ():
            _read_templates(
                reading, document, (*keys, "optional-dependencies", extra), reading.groups.extra(extra)
            )
        if hook == "custom" and any("dependencies" in key for key in document.strings("project", "dynamic")):
            reading.manifest.gaps.append(Gap(document.span(*keys), "a build hook computes dependencies"))


def _read_templates(reading: Reading, document: TomlFile, keys: Keys, group: Group) -> None:
    for index, item in _items(reading, document, keys):
        if requirement := salvage_requirement(str(item)):
            reading.manifest.declarations.append(Declaration(requirement, group, document.span(*keys, index)))


def _read_poetry(reading: Reading, document: TomlFile) -> None:
    poetry = ("tool", "poetry")
    manifest = reading.manifest
    # Beside [project] dependencies, Poetry's own table only adds details to them.
    if document.get("project", "dependencies") is None and (
        document.table(*poetry).keys() & {"name", "dependencies"}
    ):
        manifest.lists_runtime_in(f"[tool.poetry.dependencies] in {document.path}")
        _read_poetry_main(reading, document)
    read_table(reading, document, (*poetry, "dev-dependencies"), reading.groups.dependency_group("dev"))
    for name in document.table(*poetry, "group"):
        group = MAIN if name == "main" else reading.groups.dependency_group(name)
        read_table(reading, document, (*poetry, "group", name, "dependencies"), group)


def _read_poetry_main(reading: Reading, document: TomlFile) -> None:
    keys = ("tool", "poetry", "dependencies")
    extras = {
        extra: {
            found.name
            for found in map(salvage_requirement, document.strings(*keys[:2], "extras", extra))
            if found
        }
        for extra in document.table(*keys[:2], "extras")
    }
    for name, value in document.table(*keys).items():
        if name.lower() == "python":
            continue
        requirement = table_requirement(name, value)
        groups = [MAIN]
        if document.get(*keys, name, "optional") or document.get(*keys, name, 0, "optional"):
            groups = [
                reading.groups.extra(extra) for extra, names in extras.items() if requirement.name in names
            ]
        for group in groups or [Group("optional", Kind.EXTRA)]:
            reading.manifest.declarations.append(Declaration(requirement, group, document.span(*keys, name)))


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
        for index, item in _items(reading, document, keys):
            span = document.span(*keys, index)
            if isinstance(item, str) and item.startswith("-e"):  # PDM
                read_line(reading, Line(item.replace("file:///${PROJECT_ROOT}", "."), span), group)
            elif not (isinstance(item, dict) and "include-group" in item):
                reading.manifest.declare(item, group, span)
    read_task_runners(reading, document, ("tool", "hatch"), ("tool", "tox"))


def read_task_runners(reading: Reading, document: TomlFile, hatch: Keys, tox: Keys) -> None:
    """Hatch's and tox's environments. Their lines hold substitutions, so what is not plain is passed over."""
    lists: list[tuple[Keys, str]] = []
    for name in document.table(*hatch, "envs"):
        lists += [((*hatch, "envs", name, key), name) for key in ("dependencies", "extra-dependencies")]
    lists += [((*tox, "env", name, "deps"), name) for name in document.table(*tox, "env")]
    lists.append(((*tox, "env_run_base", "deps"), "tox"))
    for keys, name in lists:
        if isinstance(document.get(*keys), list):
            _read_templates(reading, document, keys, reading.groups.dependency_group(name))
