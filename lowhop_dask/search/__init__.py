"""Exact searches, and Bellman-Ford rounds over chunks."""
