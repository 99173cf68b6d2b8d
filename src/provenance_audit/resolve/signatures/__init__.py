"""How a function takes a call."""
