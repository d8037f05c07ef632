"""Measures each piece of work beside its baseline, in the same run. All data is synthetic."""
