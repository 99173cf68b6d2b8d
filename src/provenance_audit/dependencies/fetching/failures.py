"""How fetching goes wrong."""

from collections.abc import Iterable
from enum import Enum

from provenance_audit.errors import AuditError


class Failure(Enum):
    """Each value is what a report says of a library that was left unread for that cause."""

    UNKNOWN = "not on the index"
    CONFLICT = "its requirements conflict"
    NO_WHEEL = "no wheel"
    HASH = "its hash is not the pinned one"
    DAMAGED = "its wheel is damaged"
    INDEX = "the index did not give it"


class FetchError(AuditError):
    """Its message holds no credentials."""

    def __init__(self, kind: Failure, names: Iterable[str], message: str, *, is_outage: bool = False) -> None:
        super().__init__(message)
        self.kind = kind
        self.names = tuple(names)
        self.is_outage = is_outage  # the index does not answer at all
