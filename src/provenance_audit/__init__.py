"""Traces every Python call to the library that owns it.

The names in `__all__` and the result types in `provenance_audit.models` are the public API.
Every other module is private.
"""

from typing import TYPE_CHECKING

from provenance_audit.errors import AuditError
from provenance_audit.version import __version__

__all__ = [
    "AuditError",
    "__version__",
    "audit",
    "find_definition",
    "find_references",
    "trace",
    "trace_flow",
    "upgrade",
]

if TYPE_CHECKING:
    from provenance_audit.api import audit, find_definition, find_references, trace, trace_flow, upgrade
else:

    def __getattr__(name):
        # Late, so that the command does not pay for pydantic.
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from provenance_audit import api

        return getattr(api, name)

    def __dir__():
        return __all__
