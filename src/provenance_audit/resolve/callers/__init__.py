"""Who calls a function, and with what."""
