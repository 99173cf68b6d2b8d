"""The policy that `init --all` writes: each library is held to the places that use it today."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence

from provenance_audit.phrases import counted
from provenance_audit.policy.joined_audit import Audit
from provenance_audit.policy.rules.ban import dotted_names
from provenance_audit.policy.starter.toml_text import array, ignore_table, path_glob, quoted
from provenance_audit.project import POLICY_VERSION, SourceFile
from provenance_audit.result import Finding

_MAX_PLACES = 25

_HEADER = f"""\
# The policy of provenance-audit, written from where each library is used today.
# Each rule stops a library from spreading. Shorten its `outside` list as you confine the library,
# and delete the rules for libraries that may be used anywhere.
version = {POLICY_VERSION}

# Files that are not reported, in gitignore syntax:
# exclude = ["migrations/"]

# A rule with every key:
# [[rules]]
# name = "no-shell-in-views"
# forbid = ["subprocess", "os.system"]  # import names, symbols, builtins, distributions or "third-party"
# inside = ["app.views"]                # where it holds: modules, or path globs with a "/"
# outside = ["app.views.admin"]         # where it does not
# except = ["subprocess.CalledProcessError"]
# reason = "Views must not start processes."
# level = "error"                       # or "warning" or "note"
# indirect = true                       # also follow calls through the project's own functions
# type-checking = false                 # true also covers annotations
"""


def policy_for_every_library(audit: Audit, findings: Iterable[Finding]) -> str:
    users: dict[str, set[str]] = defaultdict(set)
    for path, facts in audit.facts.items():
        for use in facts.uses:
            if use.third_party and not use.type_checking:
                users[use.library].add(path)
    rules = [_rule(library, paths, audit) for library, paths in _merged(users, audit).items()]
    return "\n".join([_HEADER, *rules, *ignore_table(findings)])


def _merged(users: dict[str, set[str]], audit: Audit) -> dict[str, set[str]]:
    """A name that is also a distribution's covers all of its modules: `attrs` needs no rule for `attr`."""
    covered = {}
    for library in sorted(users, key=str.lower):
        prefixes = tuple(f"{name}." for name in dotted_names(library, audit.project))
        covered[library] = {name for name in users if f"{name}.".startswith(prefixes)}
    return {
        library: {path for name in names for path in users[name]}
        for library, names in covered.items()
        if not any(names < others for others in covered.values())
    }


def _rule(library: str, paths: set[str], audit: Audit) -> str:
    name = re.sub(r"[][,\s]", "-", library)
    return (
        f"# Used in {counted(len(paths), 'file')}.\n"
        f"[[rules]]\nname = {quoted(f'confine-{name}')}\n"
        + array("forbid", [library])
        + array("outside", _places([audit.files[path] for path in sorted(paths)]))
    )


def _places(files: Sequence[SourceFile]) -> list[str]:
    """Each module by name or, where the list would be long, the packages that hold them."""
    shipped = [file for file in files if file.is_shipped]
    others = {_folder_of(file) for file in files if not file.is_shipped}
    depth = max((file.module.count(".") + 1 for file in shipped), default=1)
    places = {_place(file, depth) for file in shipped}
    while len(places) > _MAX_PLACES and depth > 1:
        depth -= 1
        places = {_place(file, depth) for file in shipped}
    return sorted(places) + sorted(others)


def _place(file: SourceFile, depth: int) -> str:
    parts = file.module.split(".")
    # A package's name would exempt all of its modules along with its `__init__.py`.
    is_package = file.path.endswith("__init__.py") and len(parts) <= depth
    if is_package or not all(part.isidentifier() for part in parts[:depth]):
        return path_glob(file.path)
    return ".".join(parts[:depth])


def _folder_of(file: SourceFile) -> str:
    """Tests and docs come and go, so their whole folder is exempt, unless it is named like a package's."""
    folders = file.path.split("/")[:-1]
    for depth, folder in enumerate(folders, 1):
        if folder in ("test", "tests", "docs", "examples", "benchmarks"):
            return path_glob("/".join(folders[:depth])).removeprefix("./") + "/**"
    return path_glob(file.path)
