"""A pump model's curves, pooled from its tests."""
