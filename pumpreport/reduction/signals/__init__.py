"""Turns what transmitters and flow elements give into readings."""
