"""Hatch's environments and build hooks, in pyproject.toml or hatch.toml."""

from provenance_audit.dependencies.declared.manifest import BUILD, Declaration, Group
from provenance_audit.dependencies.declared.readers.reading import Reading
from provenance_audit.dependencies.declared.readers.toml_lists import read_templates
from provenance_audit.dependencies.requirement import Requirement
from provenance_audit.project import Keys, TomlFile

_LISTS = ("dependencies", "extra-dependencies")
# What `hatch test` installs, unless the environment sets `dependencies` itself.
_TEST_DEFAULTS = (
    "coverage",
    "pytest",
    "pytest-mock",
    "pytest-randomly",
    "pytest-rerunfailures",
    "pytest-xdist",
)


def read_hatch(reading: Reading, document: TomlFile, prefix: Keys = ()) -> None:
    for name in document.table(*prefix, "envs"):
        _read_environment(reading, document, (*prefix, "envs", name), reading.groups.dependency_group(name))
    build = (*prefix, "build")
    for keys in (build, *((*build, "targets", name) for name in document.table(*build, "targets"))):
        for table in (keys, *((*keys, "hooks", name) for name in document.table(*keys, "hooks"))):
            read_templates(reading, document, (*table, "dependencies"), BUILD)


def _read_environment(reading: Reading, document: TomlFile, keys: Keys, group: Group) -> None:
    tables = [keys]
    for source in document.table(*keys, "overrides"):
        overrides = (*keys, "overrides", source)
        tables += ((*overrides, condition) for condition in document.table(*overrides))
    for table in tables:
        for key in (*_LISTS, *(f"set-{key}" for key in _LISTS)):
            read_templates(reading, document, (*table, key), group)
    if keys[-1] == "hatch-test" and document.get(*keys, "dependencies") is None:
        span = document.span(*keys)
        reading.manifest.declarations += (
            Declaration(Requirement(name), group, span) for name in _TEST_DEFAULTS
        )
