"""Stage 7: a result becomes a string."""

from provenance_audit.reports.catalogue import FORMATS, render, render_failure
from provenance_audit.reports.parts.wording import REASONS, circumstances, conclusion, place

__all__ = ["FORMATS", "REASONS", "circumstances", "conclusion", "place", "render", "render_failure"]
