"""Walks along the code graph."""
