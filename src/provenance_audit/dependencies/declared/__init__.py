"""What the project says that it needs."""
