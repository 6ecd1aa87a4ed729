"""From parent pointers to walks, and from walks to simple paths with their lengths."""

import numpy as np

from lowhop_dask.graph.adjacency import Adjacency
from lowhop_dask.graph.types import Indices, Lengths, Vertices, Weights
from lowhop_dask.runtime.allocation import empty, full
from lowhop_dask.runtime.kernels import int64, kernel, subroutine


@kernel
def to_root(parent: Vertices, vertex: int) -> Vertices:
    """The vertices from `vertex` to the one that is its own parent."""
    hops, at = 0, int64(vertex)
    while parent[at] != at:
        hops, at = hops + 1, int64(parent[at])
    walk = empty(hops + 1, np.int64)
    walk[0] = vertex
    for hop in range(hops):
        walk[hop + 1] = parent[walk[hop]]
    return walk


def through(ahead: Vertices, behind: Vertices, meeting: int) -> Vertices:
    """The walk from the root of one forest to a vertex in both, and on to the root of the other."""
    return np.concatenate([to_root(ahead, meeting)[:0:-1], to_root(behind, meeting)])


@kernel
def cut_loops(walk: Vertices, last_visit: Indices) -> Indices:
    """The positions of a walk that form a simple path: it leaves each vertex for the last time.

    `last_visit` is scratch with an entry for every vertex, and may hold anything.
    """
    for position in range(len(walk)):
        last_visit[walk[position]] = position
    kept = empty(len(walk), np.int64)
    size = position = 0
    while position < len(walk):
        kept[size] = last_visit[walk[position]]
        position = kept[size] + 1
        size += 1
    return kept[:size]


@subroutine
def lightest_arc(graph: Adjacency, tail: int, head: int) -> int:
    """The lightest arc from one vertex to another, or -1."""
    found = -1
    for arc in range(graph.first_out[tail], graph.first_out[tail + 1]):
        if graph.head[arc] == head and (found < 0 or graph.weight[arc] < graph.weight[found]):
            found = int64(arc)
    return found


@kernel
def path_arcs(graph: Adjacency, path: Vertices) -> Indices:
    """The arcs along a path of one vertex or more."""
    arcs = empty(len(path) - 1, np.int64)
    for hop in range(len(arcs)):
        arcs[hop] = lightest_arc(graph, path[hop], path[hop + 1])
    return arcs


def total(weights: Weights) -> float:
    """Weights added one by one from the first, as a search adds them."""
    return float(np.cumsum(weights)[-1]) if len(weights) else 0.0


@kernel
def depths(parent: Vertices, step: Weights) -> Lengths:
    """For each vertex of a forest, the sum of `step` over the arcs from its root down to it."""
    depth = full(len(parent), -1.0, np.float64)
    chain = empty(len(parent), np.int64)
    for start in range(len(parent)):
        size, vertex = 0, start
        while depth[vertex] < 0 and parent[vertex] != vertex:
            chain[size], size, vertex = vertex, size + 1, int64(parent[vertex])
        depth[vertex] = max(depth[vertex], 0.0)
        for link in range(size - 1, -1, -1):
            depth[chain[link]] = depth[parent[chain[link]]] + step[chain[link]]
    return depth
