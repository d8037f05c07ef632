"""Each analysis takes the runs and its table of the sheet, and gives its part of the result."""
