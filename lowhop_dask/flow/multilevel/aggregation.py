"""The clusters of a multigrid level: each vertex joins the neighbour of its strongest tie.

As in Boruvka's algorithm, the ties form trees with one mutual pair each. A cluster is a whole tree,
because the multigrid needs it connected.
"""

from typing import NamedTuple

import numpy as np

from lowhop_dask.graph.arrays import find_roots, group_by
from lowhop_dask.graph.edges import Edges
from lowhop_dask.graph.types import Mask, Reals, Vertex, Vertices, Weights, Words
from lowhop_dask.partition.order import tie_rank
from lowhop_dask.runtime.allocation import empty, full, zeros
from lowhop_dask.runtime.kernels import int64, kernel


class Ties(NamedTuple):
    """The strongest tie of each vertex from `start` on: its strength in the high half of a word,
    and the neighbour in the low half, so that the larger word wins. Zero is no tie."""

    start: int
    strongest: Words


class Clusters(NamedTuple):
    """The cluster of each vertex. Vertices without edges share the number `count`."""

    cluster: Vertices
    count: int  # type: ignore[assignment]


def strongest_ties(u: Vertices, v: Vertices, strength: Reals, seed: int) -> Ties:
    """Each vertex's strongest edge in one chunk. Near-equal strengths are decided at random."""
    if not len(u):
        return Ties(0, np.zeros(0, np.int64))
    start, stop = int(min(u.min(), v.min())), int(max(u.max(), v.max())) + 1
    bits = strength.astype(np.float32, copy=False).view(np.int32)  # ordered as the floats are
    return Ties(start, _strongest(u, v, bits, start, stop, seed))


@kernel
def _strongest(u: Vertices, v: Vertices, bits: Words, start: int, stop: int, seed: int) -> Words:
    strongest = zeros(stop - start, np.int64)
    for edge in range(len(u)):
        a, b = int64(u[edge]), int64(v[edge])
        rank = tie_rank(a, b, bits[edge], seed)
        strongest[a - start] = max(strongest[a - start], rank | b)
        strongest[b - start] = max(strongest[b - start], rank | a)
    return strongest


def merge_ties(left: Ties, right: Ties) -> Ties:
    """The stronger tie of each vertex."""
    start = min(left.start, right.start)
    stop = max(ties.start + len(ties.strongest) for ties in (left, right))
    strongest = np.zeros(stop - start, np.int64)
    for ties in (left, right):
        span = strongest[ties.start - start :][: len(ties.strongest)]
        np.maximum(span, ties.strongest, out=span)
    return Ties(start, strongest)


def follow_ties(ties: Ties, num_vertices: int) -> Clusters:
    """The trees that the ties form, numbered in the order of their cluster roots."""
    parent, is_root = np.arange(num_vertices, dtype=Vertex), np.zeros(num_vertices, np.bool_)
    _point(ties.strongest, ties.start, parent, is_root)
    count = int(np.count_nonzero(is_root))
    number = np.full(num_vertices, count, Vertex)
    number[is_root] = np.arange(count, dtype=Vertex)
    return Clusters(number[find_roots(parent)], count)


@kernel
def _point(strongest: Words, start: int, parent: Vertices, is_root: Mask) -> None:
    # Equal strengths go to the higher neighbour, so the only cycles are mutual pairs.
    for vertex in range(start, start + len(strongest)):
        if strongest[vertex - start]:
            neighbour = strongest[vertex - start] & 0xFFFFFFFF
            if vertex < neighbour and strongest[neighbour - start] & 0xFFFFFFFF == vertex:
                is_root[vertex] = True
            else:
                parent[vertex] = neighbour


def contract(edges: Edges, clusters: Clusters) -> Edges:
    """The edges between clusters, with the weights of parallel ones added up."""
    return Edges(*_contract(edges.u, edges.v, edges.w, clusters.cluster, clusters.count))


@kernel
def _contract(
    u: Vertices, v: Vertices, w: Weights, cluster: Vertices, count: int
) -> tuple[Vertices, Vertices, Weights]:
    lower, upper = empty(len(u), np.uint32), empty(len(u), np.uint32)
    weight = empty(len(u), w.dtype)
    crossing = 0
    for edge in range(len(u)):
        a, b = cluster[u[edge]], cluster[v[edge]]
        lower[crossing], upper[crossing], weight[crossing] = min(a, b), max(a, b), w[edge]
        crossing += a != b
    _, order = group_by(lower[:crossing], count)
    new_u, new_v = empty(crossing, np.uint32), empty(crossing, np.uint32)
    new_w = empty(crossing, w.dtype)
    latest = full(count, -1, np.int32)
    size = 0
    for edge in order:
        twin = latest[upper[edge]]
        if twin >= 0 and new_u[twin] == lower[edge]:
            new_w[twin] += weight[edge]
        else:
            latest[upper[edge]] = size
            new_u[size], new_v[size], new_w[size] = lower[edge], upper[edge], weight[edge]
            size += 1
    return new_u[:size], new_v[:size], new_w[:size]
