"""Notice every change to an igraph graph, which has no version counter.

Each call compares the edges and the weights with the copies that the conversion was made from.
"""

import igraph
import numpy as np

from ig_lowhop.private import borrow_ends


class Structure:
    """A copy of a graph's vertex count, direction and edges."""

    def __init__(self, graph: igraph.Graph) -> None:
        self._shape = graph.vcount(), graph.is_directed()
        self._ends = [column.copy() for column in borrow_ends(graph)]

    def matches(self, graph: igraph.Graph) -> bool:
        """Whether the graph has the same edges under the same ids."""
        is_alike = self._shape == (graph.vcount(), graph.is_directed())
        return is_alike and all(map(np.array_equal, self._ends, borrow_ends(graph)))
