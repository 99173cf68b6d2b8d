"""The Python environment that holds the project's libraries. Nothing in it is run."""
