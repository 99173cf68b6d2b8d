"""What the code of a file runs: the one source of the call graph."""
