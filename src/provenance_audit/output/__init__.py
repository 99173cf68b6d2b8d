"""Gets text safely to a terminal or a file, for the reports, the queries and the command alike."""

from provenance_audit.output.escaping import to_json, visible, without_workflow_commands, workflow_command
from provenance_audit.output.terminal import PLAIN, Painter, pad, width
from provenance_audit.output.writing import write_report, write_stream, write_together

__all__ = [
    "PLAIN",
    "Painter",
    "pad",
    "to_json",
    "visible",
    "width",
    "without_workflow_commands",
    "workflow_command",
    "write_report",
    "write_stream",
    "write_together",
]
