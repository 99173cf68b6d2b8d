"""Runs index, resolve and classify over a whole project, on all cores and through the cache."""
