"""Breadth-first search, for graphs in which every weight is 1.

Leaves hop counts, parents and the order of discovery in a `Frontier`, as Dijkstra's search would,
but with a queue in place of the heap.
"""

from lowhop_dask.graph.adjacency import Adjacency
from lowhop_dask.graph.types import Vertices
from lowhop_dask.runtime.kernels import kernel
from lowhop_dask.search.scratch import Frontier


@kernel
def bfs(graph: Adjacency, sources: Vertices, cutoff: float, frontier: Frontier) -> int:
    """Reach all within `cutoff` hops of a source, near to far. Returns how many were reached."""
    first_out, head, _ = graph
    distance, parent, queue, _, _ = frontier
    num_reached = num_scanned = 0
    for source in sources:
        if distance[source] > 0:
            distance[source], parent[source], queue[num_reached] = 0.0, source, source
            num_reached += 1
    while num_scanned < num_reached:
        vertex = queue[num_scanned]
        num_scanned += 1
        offer = distance[vertex] + 1
        if offer > cutoff:
            break
        for arc in range(first_out[vertex], first_out[vertex + 1]):
            neighbour = head[arc]
            if offer < distance[neighbour]:
                distance[neighbour], parent[neighbour] = offer, vertex
                queue[num_reached] = neighbour
                num_reached += 1
    return num_reached
