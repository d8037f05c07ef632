"""Reads Excel workbooks: each format into addressed cells, and those into the lines that the table reader takes."""
