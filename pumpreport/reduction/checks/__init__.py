"""Checks that the readings can be true, and that none went unread."""
