"""structlog's loggers, which it declares as `Any` (https://www.structlog.org/: "Bound Loggers")."""

from provenance_audit.frameworks.kit import Framework

MODEL = structlog = Framework("structlog")

_LOGGER = "structlog.stdlib.BoundLogger"

# The logger is a proxy, which makes the real one when it is first used.
structlog.returns(
    "get_logger getLogger wrap_logger", lambda q: q.lazily(q.answer(_LOGGER)), module="structlog"
)
structlog.describe(_LOGGER, methods="msg err failure", returns={"bind new unbind try_unbind": "Self"})
