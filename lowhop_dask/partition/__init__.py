"""Splitting a graph into compact regions."""
