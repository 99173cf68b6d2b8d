"""unused-dependency: a runtime dependency shows no sign of use."""

from collections.abc import Iterator

from provenance_audit.dependencies import (
    CHOSEN_WHEN_DEPLOYED,
    REQUIRE_NOTHING,
    USUALLY_REQUIRES,
    Declaration,
    Dependencies,
    Kind,
    Manifest,
    is_known,
    is_known_module,
    is_stub_package,
    may_provide,
    usually_required,
)
from provenance_audit.policy.checks.import_findings import lacks_declarations
from provenance_audit.policy.joined_audit import Audit
from provenance_audit.result import Finding, RuleInfo

INFO = RuleInfo(
    id="unused-dependency",
    level="warning",
    summary="A runtime dependency shows no sign of use.",
    description=(
        "Nothing imports it, names its module in a string, loads it as a plugin or runs its commands. "
        "It still costs install time, and brings its own flaws and conflicts."
    ),
    help="remove it, or list it under [ignore] unused-dependency if its use cannot be seen",
)

skipped = lacks_declarations


def check(audit: Audit) -> Iterator[Finding]:
    dependencies = audit.dependencies
    for manifest in dependencies.manifests:
        runtime = [
            declaration for declaration in manifest.declarations if declaration.group.kind is Kind.RUNTIME
        ]
        # With no code of its own, a project is there to gather its dependencies.
        if not runtime or not dependencies.signs.has_code(manifest):
            continue
        for declaration in {declaration.name: declaration for declaration in reversed(runtime)}.values():
            if _needs_a_use(dependencies, manifest, declaration) and not _is_used(
                dependencies, manifest, declaration
            ):
                yield _finding(dependencies, manifest, declaration)


def _needs_a_use(dependencies: Dependencies, manifest: Manifest, declaration: Declaration) -> bool:
    name = declaration.name
    if is_stub_package(name) or name == manifest.name:
        return False
    if manifest.is_workspace and any(name == member.name for member in dependencies.manifests):
        return False
    if _in_environment_file(declaration) and name in ("pip", "setuptools", "wheel"):
        return False
    return not declaration.maybe_not_python or is_known(name) or dependencies.installed.get(name) is not None


def _is_used(dependencies: Dependencies, manifest: Manifest, declaration: Declaration) -> bool:
    name, signs = declaration.name, dependencies.signs
    if signs.is_imported(manifest, name):
        return True
    # `pip freeze` also lists what the project's dependencies need.
    is_frozen = declaration.requirement.is_pinned and _in_environment_file(declaration)
    return (is_frozen and _is_required_somewhere(dependencies, manifest, name)) or signs.is_used(
        manifest, name
    )


def _is_required_somewhere(dependencies: Dependencies, manifest: Manifest, name: str) -> bool:
    """By another entry, on any platform: a list that was frozen on Windows has colorama."""
    others = manifest.runtime_names() - {name}
    installed = filter(None, map(dependencies.installed.get, others))
    return (
        any(
            needed.name == name and not needed.for_extras
            for found in installed
            for needed in found.requirements
        )
        or name in usually_required(others - dependencies.installed.distributions.keys())
        or name in _paths_from_others(dependencies, manifest, name)
    )


def _in_environment_file(declaration: Declaration) -> bool:
    return declaration.span.path.endswith((".txt", ".pip", ".yml", ".yaml"))


def _finding(dependencies: Dependencies, manifest: Manifest, declaration: Declaration) -> Finding:
    name = declaration.name
    distribution = dependencies.installed.get(name)
    doubt = _deployment_doubt(dependencies, manifest, name)
    if not doubt and not distribution:
        doubt = _doubt(dependencies, manifest, declaration)
    return Finding(
        rule=INFO.id,
        message=f"{name} is declared, but shows no sign of use" + (f" ({doubt})" if doubt else ""),
        subject=name,
        span=declaration.span,
        level="note" if doubt else "warning",
        label="never imported, named in a string, loaded as a plugin or run",
        help=_fix(dependencies, manifest, name),
        library=next(iter(distribution.modules), None) if distribution else None,
    )


def _fix(dependencies: Dependencies, manifest: Manifest, name: str) -> str:
    if path := _paths_from_others(dependencies, manifest, name).get(name):
        return (
            f"{path[0]} brings it in anyway: remove it, or move it to constraints if it only holds a version"
        )
    return INFO.help


def _paths_from_others(
    dependencies: Dependencies, manifest: Manifest, name: str
) -> dict[str, tuple[str, ...]]:
    others = (
        d.requirement
        for d in manifest.declarations
        if d.name not in (name, manifest.name) and d.group.kind is Kind.RUNTIME
    )
    return dependencies.graph.paths_from(others)


def _deployment_doubt(dependencies: Dependencies, manifest: Manifest, name: str) -> str:
    declared = manifest.runtime_names()
    host = next((host for host in CHOSEN_WHEN_DEPLOYED.get(name, ()) if host in declared), None)
    host = host or dependencies.signs.possible_loader(name, _paths_from_others(dependencies, manifest, name))
    return f"a deployment of {host} may be configured to use it" if host else ""


def _doubt(dependencies: Dependencies, manifest: Manifest, declaration: Declaration) -> str:
    """What could still be a use of a distribution that is not installed."""
    name = declaration.name
    siblings = [other for other in manifest.declarations if other.span.path == declaration.span.path]
    if declaration.guessed_names and not is_known(name):
        return "only its location gives its name, so its modules may have others"
    unfamiliar = {other.name for other in siblings} - {name} - USUALLY_REQUIRES.keys() - REQUIRE_NOTHING
    if unfamiliar and all(other.requirement.is_pinned or other.requirement.is_direct for other in siblings):
        return "it is not installed here, and may be pinned for another dependency"
    if is_known(name) and not name.startswith("pytest-"):
        return ""
    for assessment in dependencies.unexplained(manifest):
        module = assessment.record.module
        is_needed = assessment.file.is_shipped or assessment.file.path in manifest.files
        if may_provide(name, module) or (is_needed and not is_known_module(module)):
            return f"it is not installed here, and may provide {assessment.record.library}"
    hosts = {other.name for other in manifest.declarations} | {manifest.name, "pytest"}
    if "-" in name and not hosts.isdisjoint(name.split("-")):
        return "it is not installed here, and may be a plugin"
    return ""
