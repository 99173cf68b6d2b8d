"""Whether a callee takes the arguments of a call."""
