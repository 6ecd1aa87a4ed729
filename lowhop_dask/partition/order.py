"""The compact order: a vertex order in which every range is a compact set of the graph.

Returns the position of each vertex, found by multilevel coarsening. At each level every vertex
points to the neighbour of its strongest *tie*: the number of original edges between the two,
divided by the product of their sizes. As in Boruvka's algorithm, the pointers form trees with one
mutual pair each, whose lower vertex is the cluster root. Each tree is contracted to one vertex of
the next level. Sorting the vertices by their cluster roots, coarsest level first, keeps every
cluster of every level in one range.

A level costs one round over the chunks, and at least halves the vertices that have edges.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lowhop_dask.graph.arrays import find_roots, group_by, inverse_permutation, scramble
from lowhop_dask.graph.edges import Edges
from lowhop_dask.graph.types import Mask, Reals, Vertex, Vertices, Weights, Words
from lowhop_dask.runtime.allocation import empty, full, zeros
from lowhop_dask.runtime.kernels import int64, kernel
from lowhop_dask.runtime.tasks import Handle, fetch_one, map_chunks, merge_tree, persist, task

# Below this many edges, tasks cost more than the levels that are left.
_GATHER_EDGES = 50_000  # by judgement


class Ties(NamedTuple):
    """The strongest tie of each vertex from `start` on: its strength in the high half of a word,
    and the neighbour in the low half, so that the larger word wins. Zero is no tie."""

    start: int
    strongest: Words


class Clusters(NamedTuple):
    """The cluster of each vertex. Vertices without edges share the number `count`."""

    cluster: Vertices
    count: int  # type: ignore[assignment]


def compact_positions(chunks: Sequence[Handle], num_vertices: int, seed: int) -> Handle:
    """The position of each vertex in compact order."""
    links: Sequence[Handle] = map_chunks(_unit_links, chunks)
    sizes: Handle = None  # all are one at first, and no worker needs a vector for that
    levels = []
    while True:
        ties = merge_tree(merge_ties, map_chunks(_strongest_links, links, sizes, seed))
        clusters = task(_cluster, ties, sizes, num_vertices)
        clusters, sizes, *links = persist(
            [
                clusters,
                task(_cluster_sizes, clusters, sizes),
                *map_chunks(contract, links, clusters),
            ]
        )
        levels.append(clusters)
        if fetch_one(task(_count_links, [*links])) <= _GATHER_EDGES:
            return task(_finish_order, levels, [*links], sizes, seed)


def _count_links(links: list[Edges]) -> int:
    return sum(len(chunk.u) for chunk in links)


def _finish_order(levels: list[Clusters], links: list[Edges], sizes: Reals, seed: int) -> Vertices:
    remaining = Edges(*map(np.concatenate, zip(*links, strict=True)))
    levels = list(levels)
    while len(remaining.u):
        levels.append(follow_ties(_strongest_links(remaining, sizes, seed), len(sizes)))
        remaining, sizes = contract(remaining, levels[-1]), _cluster_sizes(levels[-1], sizes)
    position: Vertices = np.arange(levels[-1].count, dtype=Vertex)
    for cluster, count in reversed(levels):
        keys = np.append(position, Vertex(count))[cluster]
        position = inverse_permutation(group_by(keys, count + 1)[1])
    return position


def _unit_links(edges: Edges) -> Edges:
    return Edges(edges.u, edges.v, np.ones(len(edges.u), np.float32))


def _strongest_links(links: Edges, sizes: Reals | None, seed: int) -> Ties:
    # Many links between small clusters: that keeps clusters round and of even size.
    strength = links.w if sizes is None else links.w / (sizes[links.u] * sizes[links.v])
    return strongest_ties(links.u, links.v, strength, seed)


def _cluster(ties: Ties, sizes: Reals | None, num_vertices: int) -> Clusters:
    return follow_ties(ties, num_vertices if sizes is None else len(sizes))


def _cluster_sizes(clusters: Clusters, sizes: Reals | None) -> Reals:
    totals = np.zeros(clusters.count + 1)  # `bincount` would copy both vectors to 64 bits
    np.add.at(totals, clusters.cluster, 1.0 if sizes is None else sizes.astype(float))
    return totals[: clusters.count].astype(np.float32)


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
        noise = scramble(min(a, b) << 32 | max(a, b), seed) & 0xFFFF
        rank = (int64(bits[edge]) & 0x7FFF0000 | noise | 1) << 32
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
