"""Workbooks as text, so that one reader serves both."""
