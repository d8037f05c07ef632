"""The frozen parts of a result, which the stages fill and the report reads."""
