"""Absorption cross-sections from line lists, continua and measured tables."""
