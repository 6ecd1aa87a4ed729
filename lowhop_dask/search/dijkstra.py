"""Dijkstra's search (1959) with a binary heap, for shortest-path trees and cutoffs.

Leaves distances, parents and the order of settling in a `Frontier`.

Vertices at equal distance settle in the order in which they were offered it, as in NetworkX. With
arcs in NetworkX's order, the tree and the order are therefore the ones that NetworkX finds.
"""

from lowhop_dask.graph.adjacency import Adjacency
from lowhop_dask.graph.types import Indices, Vertices
from lowhop_dask.runtime.kernels import int64, kernel, uint32
from lowhop_dask.search.heap import LOW_HALF, pop, push
from lowhop_dask.search.scratch import Frontier


@kernel
def dijkstra(
    graph: Adjacency,
    sources: Vertices,
    cutoff: float,
    frontier: Frontier,
    arrival: Indices | None = None,
) -> int:
    """Settle all within `cutoff` of a source, near to far. Returns how many were reached.

    If there is an `arrival`, it gets the arc from each vertex's parent.
    """
    first_out, head, weight = graph
    distance, parent, reached, keys, items = frontier
    size = offers = num_reached = int64(0)
    for source in sources:
        if distance[source] > 0:
            distance[source], parent[source] = 0.0, source
            size = push(keys, items, size, 0.0, offers << 32 | source)
            offers += 1
    while size:
        here, vertex = keys[0], uint32(items[0] & LOW_HALF)
        size = pop(keys, items, size)
        if here > distance[vertex]:
            continue
        reached[num_reached] = vertex
        num_reached += 1
        for arc in range(first_out[vertex], first_out[vertex + 1]):
            neighbour, offer = head[arc], here + weight[arc]
            if offer < distance[neighbour] and offer <= cutoff:
                distance[neighbour], parent[neighbour] = offer, vertex
                if arrival is not None:
                    arrival[neighbour] = arc
                size = push(keys, items, size, offer, offers << 32 | neighbour)
                offers += 1
    return num_reached
