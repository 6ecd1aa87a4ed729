"""Many sources reduced to a few numbers each, so that no n-by-n array ever exists."""
