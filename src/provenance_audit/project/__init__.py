"""Stage 1: a root becomes settings, source files, module names and a search path."""
