"""Figures, described once as panels and drawn by matplotlib or by a web page."""
