"""Whether a module or an object has a name."""
