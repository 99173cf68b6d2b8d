"""Stage 7: a result becomes a string."""
