"""What the tests share: scratch projects, and the runner of the Markdown cases."""
