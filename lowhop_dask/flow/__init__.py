"""Transshipment: minimum-cost flow without capacities, with a certificate of its quality."""
