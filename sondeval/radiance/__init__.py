"""Radiative transfer: the line-by-line model, the fast model and the instrument."""
