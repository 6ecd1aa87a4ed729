"""Connected components, as a number for each vertex."""

import numpy as np

from lowhop_dask.graph.adjacency import Adjacency
from lowhop_dask.graph.types import Counts, Vertices
from lowhop_dask.runtime.kernels import kernel


def strong_components(forward: Adjacency, backward: Adjacency) -> Vertices:
    """Those within which every vertex reaches every other."""
    if forward is backward:
        return weak_components(forward)
    from scipy.sparse import csgraph, csr_array

    n, (first_out, head, _) = len(forward.first_out) - 1, forward
    matrix = csr_array((np.ones(len(head), np.bool_), head, first_out), (n, n))
    return csgraph.connected_components(matrix, connection="strong")[1]


def sizes_of(component: Vertices) -> Counts:
    """The size of each vertex's component."""
    return np.bincount(component)[component]


@kernel
def weak_components(graph: Adjacency) -> Vertices:
    """The lowest vertex of each one's weak component, by union and find."""
    root = np.empty(len(graph.first_out) - 1, np.uint32)
    for vertex in range(len(root)):
        root[vertex] = vertex
    for tail in range(len(root)):
        for arc in range(graph.first_out[tail], graph.first_out[tail + 1]):
            a, b = root[tail], root[graph.head[arc]]
            while a != b:
                a, b = max(a, b), min(a, b)
                above, root[a] = root[a], min(root[a], b)
                a = b if above == a else above
    for vertex in range(len(root)):
        root[vertex] = root[root[vertex]]
    return root
