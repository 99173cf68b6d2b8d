"""Uses of what a library lacks or has deprecated."""
