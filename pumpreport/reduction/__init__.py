"""From a table of readings to validated points and fitted runs."""
