"""Stage 2: one file's bytes become its partial paths. The only place that knows tree-sitter."""
