"""One module for each format that declares dependencies."""
