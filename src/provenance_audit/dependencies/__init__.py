"""Stage 5: declarations and installed metadata say who provides each module."""

from provenance_audit.dependencies.advisories import Advisory
from provenance_audit.dependencies.declared.manifest import (
    Declaration,
    DependencyList,
    Form,
    Group,
    Kind,
    Manifest,
    line_span,
)
from provenance_audit.dependencies.declared.readers.ini import ini_options
from provenance_audit.dependencies.declared.readers.inline_script import find_script_block
from provenance_audit.dependencies.declared.readers.pip_requirements import Line, is_generated, logical_lines
from provenance_audit.dependencies.fetching.failures import Failure, FetchError
from provenance_audit.dependencies.fetching.moving import Move, Moved, fetch_moved
from provenance_audit.dependencies.fetching.options import FetchOptions
from provenance_audit.dependencies.fetching.pinned import fetch_pins
from provenance_audit.dependencies.installed.distribution_modules import import_names
from provenance_audit.dependencies.joining import Dependencies, join
from provenance_audit.dependencies.known_names import SOMETIMES_STDLIB
from provenance_audit.dependencies.known_needs import (
    CHOSEN_WHEN_DEPLOYED,
    DEVELOPMENT_TOOLS,
    REQUIRE_NOTHING,
    USUALLY_REQUIRES,
    usually_required,
)
from provenance_audit.dependencies.markers import admits
from provenance_audit.dependencies.name_guessing import (
    is_known,
    is_known_module,
    is_same_on_conda,
    is_stub_package,
    may_provide,
    surely_provides,
    usual_distribution,
)
from provenance_audit.dependencies.requirement import Requirement
from provenance_audit.dependencies.usage.assessment import Assessment, Standing

__all__ = [
    "CHOSEN_WHEN_DEPLOYED",
    "DEVELOPMENT_TOOLS",
    "REQUIRE_NOTHING",
    "SOMETIMES_STDLIB",
    "USUALLY_REQUIRES",
    "Advisory",
    "Assessment",
    "Declaration",
    "Dependencies",
    "DependencyList",
    "Failure",
    "FetchError",
    "FetchOptions",
    "Form",
    "Group",
    "Kind",
    "Line",
    "Manifest",
    "Move",
    "Moved",
    "Requirement",
    "Standing",
    "admits",
    "fetch_moved",
    "fetch_pins",
    "find_script_block",
    "import_names",
    "ini_options",
    "is_generated",
    "is_known",
    "is_known_module",
    "is_same_on_conda",
    "is_stub_package",
    "join",
    "line_span",
    "logical_lines",
    "may_provide",
    "surely_provides",
    "usual_distribution",
    "usually_required",
]
