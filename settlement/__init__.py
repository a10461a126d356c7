"""What is owed, and its discharge."""
