"""Judges the pump against its guarantee."""
