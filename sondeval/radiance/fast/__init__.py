"""The fast model: its tables, its compiled kernel and its file."""
