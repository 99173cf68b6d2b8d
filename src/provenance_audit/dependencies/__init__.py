"""Stage 5: declarations and installed metadata say who provides each module."""
