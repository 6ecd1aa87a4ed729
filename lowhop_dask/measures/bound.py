"""An upper bound on all of a graph's distances."""

import numpy as np

from lowhop_dask.graph.adjacency import Adjacency, tails


def distance_bound(arcs: Adjacency) -> float:
    """No finite distance is greater: a path crosses each strong component once, by its root."""
    from scipy.sparse import csgraph, csr_array

    n, u = len(arcs.first_out) - 1, tails(arcs.first_out)
    matrix = csr_array((arcs.weight, arcs.head, arcs.first_out), (n, n), np.float64, copy=True)
    matrix.sum_duplicates()  # which only lengthens paths
    _, component = csgraph.connected_components(matrix, connection="strong")
    is_between = component[u] != component[arcs.head]
    inside = csr_array((arcs.weight[~is_between], (u[~is_between], arcs.head[~is_between])), (n, n))
    roots = np.unique(component, return_index=True)[1]
    spans = np.zeros((3, len(roots)))
    for span, way in zip(spans, (inside, inside.T), strict=False):
        np.maximum.at(span, component, csgraph.dijkstra(way, indices=roots, min_only=True))
    np.maximum.at(spans[2], component[u[is_between]], arcs.weight[is_between])
    crossings, is_linked = spans.sum(axis=0), spans[2] > 0
    return float(crossings[is_linked].sum() + crossings[~is_linked].max(initial=0))
