"""What the environment holds, by its metadata."""
