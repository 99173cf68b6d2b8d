"""Stage 3: partial paths are stitched across files into origins. Facts only, no verdicts."""

from provenance_audit.resolve.callers.operands import REFLECTED
from provenance_audit.resolve.calls.constructs import IMPORTERS, imported_names
from provenance_audit.resolve.core import values
from provenance_audit.resolve.core.arguments import Arguments
from provenance_audit.resolve.core.checkpoints import ask_checkpoint, checkpoint
from provenance_audit.resolve.core.files import INSTALLED, PROJECT, STDLIB, File
from provenance_audit.resolve.core.frame import Frame
from provenance_audit.resolve.core.memo import OutOfSteps
from provenance_audit.resolve.core.origins import (
    FOREIGN,
    LAZY,
    PARAMETER,
    PASSED,
    PORT,
    RECOGNISED,
    RELAYED,
    RETURNED,
    Origin,
    Origins,
    any_known,
    distinct,
    is_assumed,
    is_known,
    library_of,
    plain,
    values_of,
)
from provenance_audit.resolve.core.stdlib import is_stdlib, typeshed_folder
from provenance_audit.resolve.core.trails import HandedOver, Hop, PassedAt, ReturnedBy, Through, hops, then
from provenance_audit.resolve.core.world import Vocabulary
from provenance_audit.resolve.resolver import Resolver
from provenance_audit.resolve.signatures.decorators import PROPERTY, is_own_code
from provenance_audit.resolve.types.classes import Order

__all__ = [
    "FOREIGN",
    "IMPORTERS",
    "INSTALLED",
    "LAZY",
    "PARAMETER",
    "PASSED",
    "PORT",
    "PROJECT",
    "PROPERTY",
    "RECOGNISED",
    "REFLECTED",
    "RELAYED",
    "RETURNED",
    "STDLIB",
    "Arguments",
    "File",
    "Frame",
    "HandedOver",
    "Hop",
    "Order",
    "Origin",
    "Origins",
    "OutOfSteps",
    "PassedAt",
    "Resolver",
    "ReturnedBy",
    "Through",
    "Vocabulary",
    "any_known",
    "ask_checkpoint",
    "checkpoint",
    "distinct",
    "hops",
    "imported_names",
    "is_assumed",
    "is_known",
    "is_own_code",
    "is_stdlib",
    "library_of",
    "plain",
    "then",
    "typeshed_folder",
    "values",
    "values_of",
]
