"""Transshipment: minimum-cost flow without capacities, with a proof of its quality."""
