"""The immutable graph: its edges, its labels, and the checks on both."""
