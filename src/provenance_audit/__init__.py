"""Traces every Python call to the library that owns it."""
