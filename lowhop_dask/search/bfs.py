"""Breadth-first search, for graphs in which every weight is 1.

Leaves hop counts, parents and the order of discovery in a `Frontier`, as Dijkstra's search would,
but with a queue in place of the heap.
"""

import numpy as np

from lowhop_dask.graph.adjacency import Adjacency
from lowhop_dask.graph.types import Lengths, Vertices
from lowhop_dask.runtime.allocation import empty, full
from lowhop_dask.runtime.kernels import kernel, uint32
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


@kernel
def count_hops(graph: Adjacency, distance: Lengths, sources: Vertices) -> None:
    """The same without parents, into distances that are 0 at the sources and otherwise infinite."""
    first_out, head, _ = graph
    queue = empty(len(distance) + len(sources) + 1, np.uint32)
    is_new = full(len(distance), 1, np.uint8)  # an eighth of the distances, so it stays in cache
    for position, source in enumerate(sources):
        queue[position], is_new[source] = source, 0
    done, size, depth = uint32(0), uint32(len(sources)), 0.0
    while done < size:
        level, done = queue[done:size], size
        for vertex in level:
            distance[vertex] = depth
            for arc in range(first_out[vertex], first_out[vertex + 1]):
                neighbour = queue[size] = head[arc]
                size, is_new[neighbour] = uint32(size + is_new[neighbour]), 0
        depth += 1
