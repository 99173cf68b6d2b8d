"""Adds one requirement to the text of a file, in the style of its neighbours."""
