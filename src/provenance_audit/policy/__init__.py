"""Stage 6: the joined audit becomes findings."""
