"""From a file to the text that is parsed."""
