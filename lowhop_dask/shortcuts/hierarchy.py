"""The contraction hierarchy as the arrays that queries run on.

Vertices are numbered by rank, and rank 0 is the highest. First comes the *core*, which was never
contracted, then the removed vertices by decreasing depth. A removed vertex's arcs all lead to
smaller ranks, so the downward sweep is one pass in rank order. Within a depth, vertices are grouped
by degree, which makes the length of the sweep's inner loop predictable.

The *top* is the highest ranks, where upward searches end: the vertices of the merge tree's roots.
If they are few, they are contracted further without error and get a *table* of all their distances.
Otherwise the top is the core.

A hierarchy has a forward and a backward *side*, as RoutingKit's has. The forward side serves a
search out of a vertex, and the backward side is the same for the reversed graph. They share their
ranks and arcs, and an arc that one side lacks is infinitely long there. On an undirected graph they
are one object.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from lowhop_dask.graph.adjacency import Adjacency
from lowhop_dask.graph.arrays import (
    counting_order,
    group_by,
    inverse_permutation,
    offsets,
    renumber,
    row_entries,
)
from lowhop_dask.graph.edges import concatenate
from lowhop_dask.graph.types import Array, Indices, Lengths, Offsets, Vertex, Vertices, Weights
from lowhop_dask.runtime.allocation import empty, zeros
from lowhop_dask.runtime.kernels import kernel, subroutine
from lowhop_dask.runtime.tasks import side_by_side
from lowhop_dask.search.buckets import settle_by_heap
from lowhop_dask.shortcuts.construct.contract import Remainder, Removed, contract_top, joined
from lowhop_dask.shortcuts.construct.links import INPUT_EDGE, both_ways

_DEGREE_CLASSES = 12  # degrees that are told apart in sorting a level; by judgement
_ROWS_AT_ONCE = 32  # of a table, so that they stay in the cache
# A mean degree, and two sizes of a core in vertices; by judgement.
_SPARSE_DEGREE, _SPARSE_CORE, _DENSE_CORE = 12, 8, 200


class Hierarchy(NamedTuple):
    """One side. A core vertex has an arc to each neighbour, any other only its upward arcs."""

    first_out: Offsets
    head: Vertices
    weight: Weights
    via: Vertices  # the rank that each arc bypasses, or INPUT_EDGE
    vertex: Vertices  # at each rank
    rank: Vertices  # of each vertex
    table: Lengths  # `table[a, column[b]]` from top rank a to b; empty for a large core
    column: Indices  # in compact order, so that the access nodes of a vertex share cache lines
    core_size: int
    top_size: int  # where upward searches end: the size of the table, or else of the core


class Sides(NamedTuple):
    """A whole hierarchy."""

    forward: Hierarchy
    backward: Hierarchy

    @property
    def is_directed(self) -> bool:
        """Whether the sides differ."""
        return self.forward is not self.backward

    def turned(self, condition: bool = True) -> "Sides":
        """The hierarchy of the reversed graph."""
        return Sides(self.backward, self.forward) if condition else self

    def map(self, change: Callable[[Hierarchy], Hierarchy]) -> "Sides":
        """Each side changed. One object stays one."""
        forward = change(self.forward)
        return Sides(forward, change(self.backward) if self.is_directed else forward)


@subroutine
def core_graph(index: Hierarchy) -> Adjacency:
    """The core alone."""
    num_arcs = index.first_out[index.core_size]
    first_out = index.first_out[: index.core_size + 1]
    return Adjacency(first_out, index.head[:num_arcs], index.weight[:num_arcs])


def assemble(
    removed: list[Removed], roots: list[Remainder], num_vertices: int, table_size: int
) -> Sides:
    """One hierarchy from what a whole merge tree has removed and what it has left."""
    root = joined(roots)
    top_ids = root.vertices.id
    if len(top_ids) > table_size:
        return _without_table([core_rows(root)], removed, top_ids, num_vertices)
    below_core, core = contract_top(root, 1.0, _core_size(root))
    top = [core_rows(core), below_core]
    sides, tables = side_by_side(
        partial(_without_table, top, removed, top_ids, num_vertices), partial(_tables, top, top_ids)
    )
    filled = [one._replace(table=table) for one, table in zip(sides, tables, strict=False)]
    return Sides(filled[0], filled[-1])


def _without_table(
    top: list[Removed], removed: list[Removed], top_ids: Vertices, num_vertices: int
) -> Sides:
    sides = lay_out([*top, concatenate(removed)] if removed else top, num_vertices)
    rank = sides.forward.rank
    rank_of_via = np.append(rank.view(np.int32), np.int32(INPUT_EDGE))
    column, size = inverse_permutation(rank[top_ids]), len(top_ids)
    return sides.map(
        lambda one: one._replace(via=rank_of_via[one.via], column=column, top_size=size)
    )


def _tables(top: list[Removed], top_ids: Vertices) -> list[Lengths]:
    """One for each side. The top has the same ranks alone as in the whole hierarchy."""
    size, tiers = len(top_ids), []
    for tier in top:
        vertex, head = renumber(top_ids, tier.vertex, tier.head)
        tiers.append(tier._replace(vertex=vertex, head=head))
    up, down = sides = lay_out(tiers, size)
    tables = [np.full((size, size), np.inf) for _ in range(1 + sides.is_directed)]
    ways = (up.weight, down.weight), (tables[0], tables[-1]), len(tables)
    _fill_tables(up.first_out, up.head, up.core_size, *ways)
    for table in tables:  # in place, since fresh pages would cost more than the copying
        for rows in np.split(table, range(_ROWS_AT_ONCE, size, _ROWS_AT_ONCE)):
            rows[:] = rows.take(up.rank, axis=1)
    return tables


def lay_out(tiers: list[Removed], num_vertices: int) -> Sides:
    """Rank rows tier by tier, the first being the core. `via` is left as it is."""
    starts = offsets(np.array([len(tier.vertex) for tier in tiers]))
    order = np.concatenate(
        [start + _top_down(tier) for start, tier in zip(starts, tiers, strict=False)]
    )
    rows = concatenate(tiers)
    is_isolated = np.ones(num_vertices, np.bool_)
    is_isolated[rows.vertex] = False
    vertex = np.concatenate([rows.vertex[order], np.flatnonzero(is_isolated).astype(Vertex)])
    rank = inverse_permutation(vertex)
    first, arcs = row_entries(offsets(rows.degree), order)
    first_out = np.pad(first, (0, num_vertices - len(order)), "edge")
    head, size = rank[rows.head[arcs]], len(tiers[0].vertex)
    rest = vertex, rank, np.empty((0, 0)), np.empty(0, Vertex), size, size
    halves = [*zip(both_ways(rows.weight), both_ways(rows.via), strict=True)][: rows.weight.ndim]
    sides = [Hierarchy(first_out, head, weight[arcs], via[arcs], *rest) for weight, via in halves]
    return Sides(sides[0], sides[-1])


def _core_size(root: Remainder) -> float:
    """A small dense core costs less to search than to contract. A sparse one would add hops."""
    size = len(root.vertices.id)
    is_sparse = 2 * len(root.links.u) <= _SPARSE_DEGREE * size
    return _SPARSE_CORE if is_sparse else min(_DENSE_CORE, size / 2)


def _top_down(rows: Removed) -> Indices:
    height = rows.depth.max(initial=0) - rows.depth
    keys = height * _DEGREE_CLASSES + np.minimum(rows.degree, _DEGREE_CLASSES - 1)
    return counting_order(keys.astype(Vertex))


def core_rows(core: Remainder) -> Removed:
    """Each vertex with an arc to each of its neighbours."""
    ids, links = core.vertices.id, core.links
    first, order = group_by(np.concatenate([links.u, links.v]), len(ids))
    head = ids[np.concatenate([links.v, links.u])[order]]
    weight, via = _from_each_end(links.w)[order], _from_each_end(links.via)[order]
    return Removed(ids, np.zeros(len(ids), np.int32), np.diff(first), head, weight, via)


def _from_each_end(column: Array) -> Array:
    return np.concatenate([column, column if column.ndim == 1 else column[:, ::-1]])


@kernel
def _fill_tables(
    first_out: Offsets,
    head: Vertices,
    core_size: int,
    weights: tuple[Weights, Weights],
    tables: tuple[Lengths, Lengths],
    num_ways: int,
) -> None:
    """Search the core. Below it, a rank's row is the least of its upward neighbours' rows."""
    start, core_head = empty(1, np.uint32), head[: first_out[core_size]]
    for top in range(len(first_out) - 1):
        for way in range(num_ways):
            weight, table, other = weights[way], tables[way], tables[1 - way]
            row = table[top]
            row[top], start[0] = 0.0, top
            if top < core_size:
                settle_by_heap(Adjacency(first_out, core_head, weight), row, start)
                continue
            for arc in range(first_out[top], first_out[top + 1]):
                _lower_to(row[:top], table[head[arc]], weight[arc])
            for above in range(top):
                other[above, top] = row[above]


@kernel
def longest_upward_path(index: Hierarchy) -> float:
    """Of all that end at the top."""
    longest = zeros(len(index.rank), np.float64)
    overall = 0.0
    for rank in range(index.top_size, len(longest)):
        for arc in range(index.first_out[rank], index.first_out[rank + 1]):
            if index.weight[arc] < np.inf:
                longest[rank] = max(longest[rank], longest[index.head[arc]] + index.weight[arc])
        overall = max(overall, longest[rank])
    return overall


@subroutine
def _lower_to(row: Lengths, other: Lengths, offset: float) -> None:
    """`row = min(row, other + offset)`, in a form that vectorises."""
    for i in range(len(row)):
        offer = other[i] + offset
        row[i] = offer if offer < row[i] else row[i]
