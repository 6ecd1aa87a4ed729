"""Notice every change to an igraph graph, which has no version counter.

Each call compares the edges and the weights with the copies that the conversion was made from.
Conversions never read the graph itself, which another thread may change and change back meanwhile.
"""

import operator

import igraph
import numpy as np

from ig_lowhop.arguments import changed_meanwhile
from ig_lowhop.private import copy_ends
from lowhop_dask.graph.types import Vertices


class Structure:
    """A copy of a graph's vertex count, direction and edges."""

    def __init__(self, graph: igraph.Graph) -> None:
        self.num_vertices, self._is_directed = graph.vcount(), graph.is_directed()
        self._ends = [*copy_ends(graph)]
        if not self.matches(graph):
            raise changed_meanwhile()

    def matches(self, graph: igraph.Graph) -> bool:
        """Whether the graph has the same edges under the same ids."""
        is_alike = (self.num_vertices, self._is_directed) == (graph.vcount(), graph.is_directed())
        return is_alike and all(map(operator.eq, self._ends, copy_ends(graph)))

    def ends(self) -> list[Vertices]:
        """The source and the target of each edge."""
        return [np.frombuffer(column, np.int64).copy() for column in self._ends]
