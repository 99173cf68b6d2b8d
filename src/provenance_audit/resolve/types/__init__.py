"""What annotations and classes say."""
