"""The uses that rules can concern."""
