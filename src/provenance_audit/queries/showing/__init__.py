"""The answers, for people."""
