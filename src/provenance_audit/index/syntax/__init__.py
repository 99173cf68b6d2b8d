"""The one walk over a syntax tree, which emits nodes."""
