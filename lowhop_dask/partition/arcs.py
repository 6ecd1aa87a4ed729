"""Regroup edge chunks into arc chunks: each holds all the arcs out of one range of vertices.

One all-to-all exchange sends each edge to the owners of its ends, or each arc to the owner of its
tail. Every owner then builds compressed sparse rows by counting sort, and keeps the lightest of
parallel arcs.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple, TypeVar

import numpy as np

from lowhop_dask.graph.arrays import inverse_permutation
from lowhop_dask.graph.chunked import ChunkedGraph
from lowhop_dask.graph.edges import (
    Columns,
    Edges,
    balanced_bounds,
    concatenate,
    ends,
    owners,
    split,
    take,
    with_ends,
)
from lowhop_dask.graph.types import Indices, Offsets, Vertex, Vertices, Weights, Words
from lowhop_dask.partition.order import compact_positions
from lowhop_dask.runtime.allocation import empty, zeros
from lowhop_dask.runtime.exchange import exchange
from lowhop_dask.runtime.kernels import kernel, uint32
from lowhop_dask.runtime.tasks import Handle


class TaggedEdges(NamedTuple):
    """Edges with one byte each that stays with them."""

    u: Vertices
    v: Vertices
    w: Weights
    tag: Words


_AnyEdges = TypeVar("_AnyEdges", Edges, TaggedEdges)


class ArcChunk(NamedTuple):
    """The arcs out of vertex `start + i` are `first_out[i]` up to `first_out[i + 1]`."""

    start: int
    first_out: Offsets
    head: Vertices
    weight: Weights
    tag: Words  # empty unless the edges were tagged


class Order(NamedTuple):
    """A renumbering of a graph's vertices."""

    position: Vertices  # of each vertex
    vertex: Vertices  # at each position


class ArcChunks(NamedTuple):
    """A whole graph. Chunk i owns the vertices from `bounds[i]` up to `bounds[i + 1]`."""

    chunks: list[Handle]
    bounds: Offsets


def to_arc_chunks(chunks: Sequence[Handle], bounds: Offsets, directed: bool = False) -> ArcChunks:
    """Regroup edges by vertex. Of parallel edges the lightest is kept."""
    senders = [(chunk, bounds) for chunk in chunks]
    ranges = [(*own, int(bounds[-1]), directed) for own in pairwise(bounds.tolist())]
    return ArcChunks(
        exchange(_split_by_tail if directed else split_by_both_ends, senders, _make_chunk, ranges),
        bounds,
    )


def compact_arc_chunks(graph: ChunkedGraph, seed: int) -> tuple[ArcChunks, Order]:
    """A graph renumbered in compact order, so that few arcs leave each chunk."""
    position = compact_positions(graph.chunks, graph.num_vertices, seed)
    chunks, positions = position.look_up(ends, with_ends, graph.chunks), position.gather()
    bounds = balanced_bounds(chunks, graph.num_vertices, len(chunks))
    arcs = to_arc_chunks(chunks, bounds, graph.directed)
    return arcs, Order(positions, inverse_permutation(positions))


def relabel(edges: Edges, new_id: Vertices) -> Edges:
    """The same edges between renamed vertices."""
    return Edges(new_id[edges.u], new_id[edges.v], edges.w)


def edges_once(chunk: ArcChunk, new_id: Vertices) -> Edges:
    """An undirected chunk's share of the edges, each once, between renamed vertices."""
    own = np.arange(chunk.start, chunk.start + len(chunk.first_out) - 1, dtype=Vertex)
    arcs = Edges(np.repeat(own, np.diff(chunk.first_out)), chunk.head, chunk.weight)
    return relabel(take(arcs, arcs.u < arcs.v), new_id)


def _split_by_tail(arcs: _AnyEdges, bounds: Offsets) -> tuple[_AnyEdges, ...]:
    return split(arcs, arcs.u, bounds)


def split_by_both_ends(edges: Columns, bounds: Offsets) -> tuple[Columns, ...]:
    """For each range of `bounds`, the rows with either of their `ends` in that range."""
    if len(bounds) == 2:
        return (edges,)
    of_u, of_v = (owners(own, bounds) for own in ends(edges))
    first, rows = _rows_by_owner(of_u, of_v, len(bounds) - 1)
    return tuple(take(edges, rows[first[i] : first[i + 1]]) for i in range(len(bounds) - 1))


@kernel
def _rows_by_owner(of_u: Indices, of_v: Indices, num_owners: int) -> tuple[Offsets, Indices]:
    first = zeros(num_owners + 2, np.int64)
    for row in range(len(of_u)):
        first[of_u[row] + 2] += 1
        if of_u[row] != of_v[row]:
            first[of_v[row] + 2] += 1
    for owner in range(num_owners):
        first[owner + 2] += first[owner + 1]
    rows = empty(first[-1], np.int64)
    for row in range(len(of_u)):
        rows[first[of_u[row] + 1]] = row
        first[of_u[row] + 1] += 1
        if of_u[row] != of_v[row]:
            rows[first[of_v[row] + 1]] = row
            first[of_v[row] + 1] += 1
    return first, rows


def _make_chunk(
    group: list[_AnyEdges], start: int, stop: int, num_vertices: int, directed: bool
) -> ArcChunk:
    edges = concatenate(group)
    first_out, head, rows = _lightest_arcs(
        edges.u, edges.v, edges.w, start, stop, num_vertices, directed
    )
    tag = edges.tag[rows] if isinstance(edges, TaggedEdges) else np.empty(0, np.uint8)
    return ArcChunk(start, first_out, head.copy(), edges.w[rows], tag)


@kernel
def _lightest_arcs(
    u: Vertices, v: Vertices, w: Weights, start: int, stop: int, num_vertices: int, directed: bool
) -> tuple[Offsets, Vertices, Indices]:
    first = zeros(stop - start + 2, np.uint32)
    sides = ((u, v), (v, u))
    for side in range(1 if directed else 2):
        for tail in sides[side][0]:
            if start <= tail < stop:
                first[uint32(tail - start + 2)] += 1
    for own in range(stop - start):
        first[own + 2] += first[own + 1]
    head, rows = empty(first[-1], np.uint32), empty(first[-1], np.uint32)
    for side in range(1 if directed else 2):
        tails, heads = sides[side]
        for row in range(len(tails)):
            if start <= tails[row] < stop:
                cursor = uint32(tails[row] - start + 1)
                head[first[cursor]], rows[first[cursor]] = heads[row], row
                first[cursor] += 1

    after_slot = zeros(num_vertices, np.uint32)  # zeros: pages that stay unused cost nothing
    size = begin = uint32(0)
    for own in range(stop - start):
        row_begin, end = size, first[own + 1]
        for arc in range(begin, end):
            after = after_slot[head[arc]]
            if after <= row_begin:
                head[size], rows[size] = head[arc], rows[arc]
                size = after_slot[head[arc]] = uint32(size + 1)
            elif w[rows[arc]] < w[rows[after - 1]]:
                rows[after - 1] = rows[arc]
        begin, first[own + 1] = end, size
    return first[:-1], head[:size], rows[:size]
