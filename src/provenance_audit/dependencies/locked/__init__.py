"""Lock files and pinned requirements: which version is meant, and who pulls it in."""
