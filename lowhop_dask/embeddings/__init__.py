"""Metric embeddings built on the emulator: l1, trees, and low-diameter decompositions."""
