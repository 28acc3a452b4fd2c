"""Formats of soundings."""
