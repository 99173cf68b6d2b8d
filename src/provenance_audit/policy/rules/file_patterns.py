"""The patterns of `inside` and `outside`: dotted modules, and path globs, which hold a `/`."""

import os
from collections.abc import Callable, Iterator

from provenance_audit import name_patterns
from provenance_audit.project import PathPatterns, Project, SourceFile
from provenance_audit.similar_names import nearest

FileTest = Callable[[SourceFile], bool]


def is_glob(pattern: str) -> bool:
    return "/" in pattern


def file_test(pattern: str) -> FileTest:
    if is_glob(pattern):
        globs = PathPatterns(["/" + pattern.removeprefix("./").removeprefix("/") if pattern != "./" else "*"])
        return lambda file: bool(globs.deepest_decision(file.path))
    if "*" not in pattern:
        package = pattern + "."
        return lambda file: any(f"{name}.".startswith(package) for name in _names(file))
    return lambda file: any(name_patterns.covers(pattern, name) for name in _names(file))


def matches_something(pattern: str, project: Project) -> bool:
    """A module that is excluded or ignored exists all the same."""
    test = file_test(pattern)
    if any(map(test, project.files)):
        return True
    if is_glob(pattern):
        return any(test(SourceFile(f"{path}/*", "", "", "", False, False)) for path in project.left_out)
    stems = (os.path.join(project.root, root, *pattern.split(".")) for root in ("", *project.import_roots))
    left_out = tuple(os.path.join(project.root, *path.split("/"), "") for path in project.left_out)
    return any(
        os.path.exists(path) and os.path.join(path, "").startswith(left_out)
        for stem in stems
        for path in (stem, f"{stem}.py")
    )


def nearest_pattern(pattern: str, project: Project) -> str | None:
    as_path = pattern.replace("\\", "/")
    if any(f"{file.path}/".startswith(f"{as_path}/") for file in project.files):
        return as_path if is_glob(as_path) else f"./{as_path}"
    names = [file.module.split(".") for file in project.files]
    modules = sorted({".".join(parts[:end]) for parts in names for end in range(1, len(parts) + 1)})
    return next((name for name in modules if name.endswith(f".{pattern}")), None) or nearest(pattern, modules)


def _names(file: SourceFile) -> Iterator[str]:
    """Its module, then its path with dots: `tests` must cover a folder that has no `__init__.py`."""
    yield file.module
    dotted = file.path.removesuffix(".py").removesuffix(".ipynb").removesuffix("/__init__").replace("/", ".")
    yield dotted
    if file.member:
        yield dotted[len(file.member) + 1 :]
