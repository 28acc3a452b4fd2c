"""Files that come, and go, with no one's help."""
