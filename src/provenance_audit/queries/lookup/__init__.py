"""From a name or a place to what it stands for."""
