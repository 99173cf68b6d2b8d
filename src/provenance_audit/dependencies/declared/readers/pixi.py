"""Pixi's tables, in pixi.toml or pyproject.toml."""

from provenance_audit.dependencies.declared.manifest import Declaration, Group, Kind
from provenance_audit.dependencies.declared.readers.reading import Reading
from provenance_audit.dependencies.requirement import conda_requirement, table_requirement
from provenance_audit.project import Keys, TomlFile


def read_pixi(reading: Reading, document: TomlFile, prefix: Keys = ()) -> None:
    # They describe places to work, tools and all, so nothing in them needs to be imported.
    tables = [(prefix, Group("pixi", Kind.LISTED))]
    for name in document.table(*prefix, "feature"):
        tables.append(((*prefix, "feature", name), reading.groups.dependency_group(name)))
    for keys, group in tables:  # grows while it is read
        tables += (((*keys, "target", platform), group) for platform in document.table(*keys, "target"))
        for name in document.table(*keys, "dependencies"):
            if requirement := conda_requirement(name):
                span = document.span(*keys, "dependencies", name)
                reading.manifest.declarations.append(
                    Declaration(requirement, group, span, maybe_not_python=True)
                )
        for name, value in document.table(*keys, "pypi-dependencies").items():
            span = document.span(*keys, "pypi-dependencies", name)
            reading.manifest.declarations.append(Declaration(table_requirement(name, value), group, span))
