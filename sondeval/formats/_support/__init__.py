"""What several formats share: containers, text, numbers, times and units."""
