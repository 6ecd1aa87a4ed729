"""The network simplex method: exact flows with directions, capacities and negative costs."""
