"""What follows a dot."""
