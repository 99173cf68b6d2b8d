"""Who owns a value, how sure that is, and why."""
