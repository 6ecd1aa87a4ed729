"""Whether a search runs on the dicts or on the arrays."""
