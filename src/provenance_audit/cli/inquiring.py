"""What `explain` and the graph commands share."""

from collections.abc import Mapping
from typing import Any

from provenance_audit.cli.console import Console
from provenance_audit.cli.shared_flags import chosen_project, chosen_tracing
from provenance_audit.queries import Inquiry


def chosen_inquiry(flags: Mapping[str, Any], console: Console) -> Inquiry:
    project, settings = chosen_project(flags, console.inform)
    return Inquiry(project, settings, chosen_tracing(flags, console), console.warning)
