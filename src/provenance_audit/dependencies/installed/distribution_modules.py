"""From a distribution's name, as a rule may give it, to import names."""

from fnmatch import fnmatchcase

from provenance_audit.dependencies.installed.inventory import Installed
from provenance_audit.dependencies.installed.requirement_graph import RequirementGraph
from provenance_audit.dependencies.name_guessing import guess_modules, is_known
from provenance_audit.dependencies.requirement import Requirement
from provenance_audit.project import Project
from provenance_audit.similar_names import normalise


def import_names(name: str, project: Project) -> tuple[str, ...]:
    """Empty when the name is not that of a distribution, as far as can be told."""
    normal = normalise(name)
    installed = Installed(project.environment)
    if "*" in name:
        alike = [] if "." in name else [each for each in installed.distributions if fnmatchcase(each, normal)]
        spelled = [] if "." in name else [normal.replace("-", "_")]
        return (*spelled, *(module for each in alike for module in import_names(each, project)))
    if installed.get(normal):
        parts = RequirementGraph(installed, project.environment.python_version).stands_for(
            Requirement(normal)
        )
        found = filter(None, map(installed.get, sorted(parts)))
        return tuple(module for distribution in found for module in distribution.modules)
    if is_known(normal):
        return guess_modules(normal)
    if "." in name:
        return ()
    if "-" in name:
        return (*guess_modules(normal), normal.replace("-", "."))
    return () if name.islower() else (name.lower(),)
