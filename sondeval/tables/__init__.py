"""Plain tables as people write them: text, numbers, times and units."""
