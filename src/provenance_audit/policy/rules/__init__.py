"""The rules that a project writes, and the uses that break them."""
