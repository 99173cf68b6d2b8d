"""The policies that `init` writes."""
