"""What every construct works with: values, origins, the memo, the world and its frames."""
