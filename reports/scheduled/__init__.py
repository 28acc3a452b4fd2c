"""What goes out by itself: the reports' documents, and mail."""
