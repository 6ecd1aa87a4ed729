"""A NetworkX graph as lowhop's arrays, and the searches on those."""
