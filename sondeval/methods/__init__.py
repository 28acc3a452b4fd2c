"""Collocation, simulation and the adequacy test."""
