"""The files of the project: which there are, where their module names count from, and which are shipped."""
