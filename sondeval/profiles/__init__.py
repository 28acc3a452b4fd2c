"""Soundings, humidity, and their completion into a layered atmosphere."""
