"""Searches on NetworkX's own dicts, which need no conversion and import nothing."""
