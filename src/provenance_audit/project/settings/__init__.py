"""The policy file, read and validated."""
