"""Reads libraries from their wheels. uv resolves and unpacks; nothing is built or run."""
