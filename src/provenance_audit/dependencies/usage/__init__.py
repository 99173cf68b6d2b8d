"""What the code uses, set against what is declared and installed."""
