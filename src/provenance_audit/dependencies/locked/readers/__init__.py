"""One reader for each format of lock file."""
