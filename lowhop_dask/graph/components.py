"""Connected components, as a number for each vertex."""

import numpy as np

from lowhop_dask.graph.adjacency import Adjacency, tails
from lowhop_dask.graph.types import Counts, Vertices
from lowhop_dask.runtime.allocation import empty
from lowhop_dask.runtime.kernels import kernel


def strong_components(forward: Adjacency, backward: Adjacency) -> Vertices:
    """Those within which every vertex reaches every other."""
    if forward is backward:
        return weak_components(tails(forward.first_out), forward.head, len(forward.first_out) - 1)
    from scipy.sparse import csgraph, csr_array

    n, (first_out, head, _) = len(forward.first_out) - 1, forward
    matrix = csr_array((np.ones(len(head), np.bool_), head, first_out), (n, n))
    return csgraph.connected_components(matrix, connection="strong")[1]


def sizes_of(component: Vertices) -> Counts:
    """The size of each vertex's component."""
    return np.bincount(component)[component]


@kernel
def weak_components(u: Vertices, v: Vertices, num_vertices: int) -> Vertices:
    """The lowest vertex of each one's weak component, by union and find."""
    root = empty(num_vertices, np.uint32)
    for vertex in range(len(root)):
        root[vertex] = vertex
    for edge in range(len(u)):
        a, b = root[u[edge]], root[v[edge]]
        while a != b:
            a, b = max(a, b), min(a, b)
            above, root[a] = root[a], min(root[a], b)
            a = b if above == a else above
    for vertex in range(len(root)):
        root[vertex] = root[root[vertex]]
    return root
