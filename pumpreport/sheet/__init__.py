"""The test sheet: its tables, its units, and how its layers combine."""
