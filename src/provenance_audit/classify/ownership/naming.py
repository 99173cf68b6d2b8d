"""The names by which users know a library's classes and functions."""

from provenance_audit.facts import PYTHON
from provenance_audit.resolve import STDLIB, File, Resolver, values_of
from provenance_audit.resolve import values as v

# Where typeshed describes Python's own objects: generators, dict views, the methods that `dict` inherits.
_PYTHON_MODULES = frozenset({"builtins", "_sitebuiltins", "_collections_abc", "_typeshed"})
_STREAMS = frozenset({"IO", "TextIO", "BinaryIO"})


def library_of_definition(definition: v.Class | v.Function) -> str:
    file = definition.file
    if file.module == "typing":
        top = definition.scope.qualified.partition(".")[0]
        if top in _STREAMS:
            return "io"
        is_protocol = isinstance(definition, v.Class) or "." in definition.scope.qualified
        return PYTHON if is_protocol else file.library
    return library_of_file(file)


def library_of_file(file: File) -> str:
    return PYTHON if file.module.partition(".")[0] in _PYTHON_MODULES else file.library


def public_name(world: Resolver, definition: v.Class | v.Function) -> str:
    if definition.file.in_project:
        return definition.name
    return world.ask(_public_name, definition.file, definition.number) or definition.name


def _public_name(world: Resolver, file: File, number: int) -> str:
    """Under the shortest package that exports it."""
    qualified = file.scopes[number].qualified
    while file.scopes[number].parent:
        number = file.scopes[number].parent
    parts = file.module.split(".")
    packages = [".".join(parts[:end]) for end in range(1, len(parts))]
    if file.place == STDLIB and file.library != parts[0]:
        packages.insert(0, "os.path" if file.module.endswith("path") else file.library)
    for package in packages:
        module = world.finder.find(package)
        found = world.declared_member(module, file.scopes[number].name) if module else None
        for value in values_of(found or ()):
            if isinstance(value, (v.Class, v.Function)) and (value.file, value.number) == (file, number):
                return f"{package}.{qualified}"
    return f"{file.module}.{qualified}"
