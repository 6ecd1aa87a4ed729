"""The contraction hierarchy as the arrays that queries run on.

Vertices are numbered by rank, and rank 0 is the highest. First comes the *core*, which was never
contracted, then the removed vertices by decreasing depth. A removed vertex's arcs all lead to
smaller ranks, so the downward sweep is one pass in rank order. Within a depth, vertices are grouped
by degree, which makes the length of the sweep's inner loop predictable.

The *top* is the highest ranks, where upward searches end: the vertices of the merge tree's roots.
If they are few, they are contracted further without error and get a *table* of all their distances.
Otherwise the top is the core.
"""

from typing import NamedTuple

import numpy as np

from lowhop_dask.graph.adjacency import Adjacency
from lowhop_dask.graph.arrays import counting_order, group_by, inverse_permutation, offsets
from lowhop_dask.graph.edges import concatenate
from lowhop_dask.graph.types import Indices, Lengths, Offsets, Vertex, Vertices, Weights
from lowhop_dask.runtime.kernels import kernel, subroutine
from lowhop_dask.search.buckets import settle
from lowhop_dask.shortcuts.contract import Remainder, Removed, contract_top, joined
from lowhop_dask.shortcuts.links import INPUT_EDGE

_DEGREE_CLASSES = 12


class Hierarchy(NamedTuple):
    """A core vertex has an arc to each of its neighbours, any other only its upward arcs."""

    first_out: Offsets
    head: Vertices
    weight: Weights
    via: Vertices  # the rank that each arc bypasses, or INPUT_EDGE
    vertex: Vertices  # at each rank
    rank: Vertices  # of each vertex
    table: Lengths  # top ranks a, b are `table[a, column[b]]` apart; empty if the core is large
    column: Indices  # in compact order, so that the access nodes of a vertex share cache lines
    core_size: int
    top_size: int  # where upward searches end: the size of the table, or else of the core


@subroutine
def core_graph(index: Hierarchy) -> Adjacency:
    """The core alone."""
    num_arcs = index.first_out[index.core_size]
    first_out = index.first_out[: index.core_size + 1]
    return Adjacency(first_out, index.head[:num_arcs], index.weight[:num_arcs])


def assemble(
    removed: list[Removed], roots: list[Remainder], num_vertices: int, table_size: int
) -> Hierarchy:
    """One hierarchy from what a whole merge tree has removed and what it has left."""
    root = joined(roots)
    top_ids, tiers = root.vertices.id, [concatenate(removed)] if removed else []
    has_table = len(top_ids) <= table_size
    if has_table:
        below_core, root = contract_top(root)
        tiers.insert(0, below_core)
    index = lay_out([_core_rows(root), *tiers], num_vertices)
    via = np.append(index.rank.view(np.int32), np.int32(INPUT_EDGE))[index.via]
    top_ranks = index.rank[top_ids]
    index = index._replace(via=via, column=inverse_permutation(top_ranks), top_size=len(top_ids))
    if not has_table:
        return index
    return index._replace(table=_top_table(index, len(top_ids)).take(top_ranks, axis=1))


def lay_out(tiers: list[Removed], num_vertices: int) -> Hierarchy:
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
    arcs = _ranked_arcs(rows, offsets(rows.degree), order, rank)
    core_size = len(tiers[0].vertex)
    return Hierarchy(
        *arcs, vertex, rank, np.empty((0, 0)), np.empty(0, Vertex), core_size, core_size
    )


def _top_down(rows: Removed) -> Indices:
    height = rows.depth.max(initial=0) - rows.depth
    keys = height * _DEGREE_CLASSES + np.minimum(rows.degree, _DEGREE_CLASSES - 1)
    return counting_order(keys.astype(Vertex))


def _core_rows(core: Remainder) -> Removed:
    ids, links = core.vertices.id, core.links
    first, order = group_by(np.concatenate([links.u, links.v]), len(ids))
    head = ids[np.concatenate([links.v, links.u])[order]]
    weight, via = np.tile(links.w, 2)[order], np.tile(links.via, 2)[order]
    return Removed(ids, np.zeros(len(ids), np.int32), np.diff(first), head, weight, via)


@kernel
def _ranked_arcs(
    rows: Removed, first: Offsets, order: Indices, rank: Vertices
) -> tuple[Offsets, Vertices, Weights, Vertices]:
    first_out = np.full(len(rank) + 1, len(rows.head), np.uint32)
    head, weight, via = (
        np.empty_like(rows.head),
        np.empty_like(rows.weight),
        np.empty_like(rows.via),
    )
    size = 0
    for position, row in enumerate(order):
        first_out[position] = size
        for arc in range(first[row], first[row + 1]):
            head[size], weight[size] = rank[rows.head[arc]], rows.weight[arc]
            via[size] = rows.via[arc]
            size += 1
    return first_out, head, weight, via


@kernel
def _top_table(index: Hierarchy, size: int) -> Lengths:
    """Search the core. Below it, a rank's row is the least of its upward neighbours' rows."""
    table = np.full((size, size), np.inf)
    for top in range(size):
        row = table[top]
        row[top] = 0.0
        if top < index.core_size:
            settle(core_graph(index), row, np.full(1, top, np.uint32))
            continue
        for arc in range(index.first_out[top], index.first_out[top + 1]):
            lower_to(row[:top], table[index.head[arc]], index.weight[arc])
        for above in range(top):
            table[above, top] = row[above]
    return table


@subroutine
def lower_to(row: Lengths, other: Lengths, offset: float) -> None:
    """`row = min(row, other + offset)`, in a form that vectorises."""
    for i in range(len(row)):
        offer = other[i] + offset
        row[i] = offer if offer < row[i] else row[i]
