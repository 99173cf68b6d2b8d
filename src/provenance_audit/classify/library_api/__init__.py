"""Whether a library has the names that a file uses, and takes the arguments that it passes."""
