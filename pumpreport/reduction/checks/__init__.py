"""Whether the readings can be true, and whether any went unread."""
