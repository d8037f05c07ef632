"""Finds the holds in a series of readings."""
