"""What several formats need. None of it is a format."""
