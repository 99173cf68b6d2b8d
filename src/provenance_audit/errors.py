"""The one error that users are meant to see."""


class AuditError(ValueError):
    """The audit cannot run. The message names the file and the cause; the command exits 2."""
