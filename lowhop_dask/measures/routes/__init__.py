"""What exact routes carry: sums of other values along them, and loads on their arcs."""
