"""Formats of IASI products."""
