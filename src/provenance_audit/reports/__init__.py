"""Stage 7: a result becomes a string."""

from provenance_audit.reports.catalogue import FORMATS, listings_for, render, render_failure, stream
from provenance_audit.reports.parts.wording import REASONS, circumstances, conclusion, place

__all__ = [
    "FORMATS",
    "REASONS",
    "circumstances",
    "conclusion",
    "listings_for",
    "place",
    "render",
    "render_failure",
    "stream",
]
