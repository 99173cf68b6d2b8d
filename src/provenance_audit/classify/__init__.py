"""Stage 4: origins become a library, a reason and a confidence."""
