"""What a call gives."""
