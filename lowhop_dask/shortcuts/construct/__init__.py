"""Contract a graph into a hierarchy, chunk by chunk and up a tree of merges."""
