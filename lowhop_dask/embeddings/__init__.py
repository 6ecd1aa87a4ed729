"""Metric embeddings in few rounds: l1, trees, and low-diameter decompositions."""
