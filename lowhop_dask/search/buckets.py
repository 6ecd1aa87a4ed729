"""Single-source shortest paths by a bucket queue whose width is sampled, not configured.

Finds the exact distance to every vertex. Waiting vertices lie in one unsorted pile. A step samples
a few of their distances, takes the least as the bucket's upper bound, and scans every vertex up to
it (the rho-stepping of Dong, Gu, Sun and Zhang, 2021). Only the order of distances matters, so
zero, tiny and huge weights need no care. A vertex may be scanned before its distance is final and
again later, but nothing is ever sorted.

A few graphs, such as a hub fed by a long path, cause many such rescans. When the work passes a few
times the size of the graph, a heap finishes the search, so the worst case is Dijkstra's.
"""

import numpy as np

from lowhop_dask.graph.adjacency import Adjacency
from lowhop_dask.graph.types import Lengths, Vertices
from lowhop_dask.runtime.allocation import empty, zeros
from lowhop_dask.runtime.kernels import int64, kernel, subroutine, uint32
from lowhop_dask.search.heap import pop, push

_SAMPLES = 4  # vertices of the pile that set a bucket's edge; by judgement
_WORK_LIMIT = 4  # passes over the graph before the heap takes over; by judgement


@kernel
def settle(graph: Adjacency, distance: Lengths, starts: Vertices) -> None:
    """Lower `distance` in place until no arc can. Only arcs out of `starts` may do so at first."""
    first_out, head, weight = graph
    num_vertices = len(first_out) - 1
    pile = empty(num_vertices + 1, np.uint32)
    bucket = empty(num_vertices + 1, np.uint32)
    waiting = zeros(num_vertices, np.bool_)
    pile_size = uint32(0)
    for vertex in starts:
        pile[pile_size] = vertex
        pile_size = uint32(pile_size + (not waiting[vertex]))
        waiting[vertex] = True

    budget = _WORK_LIMIT * (len(head) + num_vertices)
    while pile_size and budget > 0:
        edge = np.inf
        for sample in range(_SAMPLES):
            edge = min(edge, distance[pile[pile_size * (2 * sample + 1) // (2 * _SAMPLES)]])
        budget -= pile_size // 8
        bucket_size = kept = uint32(0)
        for vertex in pile[:pile_size]:
            is_near = distance[vertex] <= edge
            bucket[bucket_size] = pile[kept] = vertex
            bucket_size = uint32(bucket_size + is_near)
            kept = uint32(kept + (not is_near))
        pile_size = kept

        for vertex in bucket[:bucket_size]:
            waiting[vertex] = False
            here = distance[vertex]
            budget -= first_out[vertex + 1] - first_out[vertex] + 1
            for arc in range(first_out[vertex], first_out[vertex + 1]):
                neighbour, offer = head[arc], here + weight[arc]
                if offer < distance[neighbour]:
                    distance[neighbour], pile[pile_size] = offer, neighbour
                    pile_size = uint32(pile_size + (not waiting[neighbour]))
                    waiting[neighbour] = True
    if pile_size:
        settle_by_heap(graph, distance, pile[:pile_size])


@subroutine
def settle_by_heap(graph: Adjacency, distance: Lengths, starts: Vertices) -> None:
    """`settle` by Dijkstra's algorithm."""
    first_out, head, weight = graph
    keys = empty(len(starts) + len(head), np.float64)
    items = empty(len(keys), np.int64)
    size = int64(0)
    for vertex in starts:
        size = push(keys, items, size, distance[vertex], int64(vertex))
    while size:
        here, vertex = keys[0], items[0]
        size = pop(keys, items, size)
        if here == distance[vertex]:
            for arc in range(first_out[vertex], first_out[vertex + 1]):
                offer = here + weight[arc]
                if offer < distance[head[arc]]:
                    distance[head[arc]] = offer
                    size = push(keys, items, size, offer, int64(head[arc]))
