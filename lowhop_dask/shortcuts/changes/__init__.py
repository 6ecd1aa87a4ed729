"""Routes on a changed graph, guided by an older graph's index."""
