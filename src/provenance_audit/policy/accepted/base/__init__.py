"""--base: tells the findings that an older tree already had from those that are new."""
