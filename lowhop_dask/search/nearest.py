"""The k nearest sources of every vertex, by one Dijkstra search that settles each vertex k times.

A source that is not among a vertex's k nearest is not needed beyond it either.
"""

import numpy as np

from lowhop_dask.graph.adjacency import Adjacency
from lowhop_dask.graph.types import Counts, Lengths, Vertices, Words
from lowhop_dask.runtime.kernels import inlined, int64, kernel, uint32
from lowhop_dask.search.heap import LOW_HALF, pop, push


def k_nearest(
    graph: Adjacency, sources: Vertices, k: int, cutoff: float
) -> tuple[Vertices, Lengths]:
    """Rows of the sources and their distances, near to far, filled up with -1 and infinity."""
    n, starts = len(graph.first_out) - 1, np.unique(sources).astype(np.int64)
    source, distance, found = np.full((n, k), -1), np.full((n, k), np.inf), np.zeros(n, np.uint32)
    keys, items, size = np.zeros(len(starts)), starts << 32 | starts, len(starts)
    while size:
        keys, items = (np.pad(heap[:size], (0, size + 2 * n)) for heap in (keys, items))
        size = _settle(graph, cutoff, keys, items, size, source, distance, found)
    return source, distance


@kernel
def _settle(
    graph: Adjacency,
    cutoff: float,
    keys: Lengths,
    items: Words,
    size: int,
    source: Vertices,
    distance: Lengths,
    found: Counts,
) -> int:
    """Go on until the heap is empty or might overflow. Returns its size."""
    first_out, head, weight = graph
    while size and size + len(found) < len(keys):
        here, start, vertex = keys[0], items[0] >> 32, uint32(items[0] & LOW_HALF)
        size = pop(keys, items, size)
        if _is_open(source, found, vertex, start):
            source[vertex, found[vertex]], distance[vertex, found[vertex]] = start, here
            found[vertex] += 1
            for arc in range(first_out[vertex], first_out[vertex + 1]):
                offer = here + weight[arc]
                if offer <= cutoff and _is_open(source, found, head[arc], start):
                    size = push(keys, items, size, offer, start << 32 | int64(head[arc]))
    return size


@inlined
def _is_open(source: Vertices, found: Counts, vertex: int, start: int) -> bool:
    """Whether a vertex has room for a source that it lacks."""
    is_open = found[vertex] < source.shape[1]
    for place in range(found[vertex] if is_open else uint32(0)):
        is_open &= source[vertex, place] != start
    return is_open
