"""What a model is written with. Nothing here knows a framework."""

from provenance_audit.frameworks.kit.patterns import item_of, named_field, not_certain, stored_or_unknown
from provenance_audit.frameworks.kit.question import Answer, Question, traced
from provenance_audit.frameworks.kit.receivers import Receiver
from provenance_audit.frameworks.kit.searches import Place
from provenance_audit.frameworks.kit.tables import Framework

__all__ = [
    "Answer",
    "Framework",
    "Place",
    "Question",
    "Receiver",
    "item_of",
    "named_field",
    "not_certain",
    "stored_or_unknown",
    "traced",
]
