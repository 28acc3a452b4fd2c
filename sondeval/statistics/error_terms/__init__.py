"""What a difference holds besides the retrieval's error: time, distance and sparse reports."""
