"""Presents a result: the PDF, its charts and tables, and the overview page."""
