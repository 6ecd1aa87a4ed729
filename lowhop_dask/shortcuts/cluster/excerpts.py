"""An *excerpt* of an index in pieces: its top, and all that lies above some vertices.

No route between those vertices leaves it, and its size hardly depends on the graph's. So a batch of
queries sends its ends up the tree at once, and is then answered by the kernels of a whole index.
"""

from typing import NamedTuple

import numpy as np

from lowhop_dask.graph.arrays import inverse_permutation, locate, offsets, renumber, row_entries
from lowhop_dask.graph.edges import concatenate
from lowhop_dask.graph.types import Counts, Indices, Lengths, Vertex, Vertices, Weights
from lowhop_dask.search.scratch import new_frontier
from lowhop_dask.shortcuts.cluster.pieces import Piece
from lowhop_dask.shortcuts.construct.links import INPUT_EDGE
from lowhop_dask.shortcuts.hierarchy import Hierarchy
from lowhop_dask.shortcuts.query.lanes import mark_above
from lowhop_dask.shortcuts.query.whole import WholeIndex


class Rows(NamedTuple):
    """Vertices that a piece has removed, by rank, with their upward arcs. Ids are global."""

    vertex: Vertices
    degree: Counts
    head: Vertices
    weight: Weights  # a column for each side


def rows_above(
    piece: Piece, ends: Vertices, below: list[tuple[Rows, Vertices]]
) -> tuple[Rows, Vertices]:
    """A piece's share of an excerpt, and the vertices from which the piece above goes on."""
    index, side = piece.hierarchy, new_frontier(len(piece.ids), 0)
    position, is_here = locate(piece.ids, np.concatenate([ends, *(left for _, left in below)]))
    either_way = (
        index._replace(weight=np.zeros(len(index.head))) if piece.sides.is_directed else index
    )
    ranks = np.sort(side.reached[: mark_above(either_way, index.rank[position[is_here]], side)])
    left, ranks = np.split(ranks, [np.searchsorted(ranks, Vertex(index.top_size))])
    first, arcs = row_entries(index.first_out, ranks)
    vertex, head, left = (piece.ids[index.vertex[own]] for own in (ranks, index.head[arcs], left))
    weight = np.column_stack([one.weight[arcs] for one in piece.sides])
    return Rows(vertex, np.diff(first), head, weight), left


def excerpt(top: Piece, shares: list[tuple[Rows, Vertices]], ends: Vertices) -> Piece:
    """From the shares of all the pieces, each before those below it. It has no vias."""
    rows, index = concatenate([rows for rows, _ in shares]), top.hierarchy
    ids = np.concatenate([top.ids[index.vertex], rows.vertex])
    ids = np.append(ids, np.setdiff1d(ends, ids))  # isolated ones
    degree = np.concatenate([np.diff(index.first_out), rows.degree])
    head = np.concatenate([index.head, *renumber(ids, rows.head)])
    rank = np.argsort(ids).astype(Vertex)
    stacked = index._replace(
        first_out=offsets(np.pad(degree, (0, len(ids) - len(degree)))),
        head=head,
        via=np.full(len(head), INPUT_EDGE, np.int32),
        vertex=inverse_permutation(rank),
        rank=rank,
    )
    sides: list[Hierarchy] = [
        stacked._replace(weight=np.append(one.weight, weight), table=one.table)
        for one, weight in zip(top.sides[: 1 + top.sides.is_directed], rows.weight.T, strict=False)
    ]
    return Piece(ids[rank], sides[0], np.empty(0, np.int32), sides[-1])


def table(piece: Piece, sources: Vertices, targets: Vertices, backward: bool) -> Lengths:
    """A block of the distance matrix."""
    return WholeIndex(*piece.sides.turned(backward)).matrix(*_local(piece, sources, targets))


def pair_distances(piece: Piece, us: Vertices, vs: Vertices) -> Lengths:
    """The distance of each pair."""
    return WholeIndex(*piece.sides).pair_distances(*_local(piece, us, vs))


def walks(piece: Piece, us: Vertices, vs: Vertices) -> list[Vertices]:
    """The walk of each pair along the arcs of the index, which is empty if there is none."""
    return [
        piece.ids[path.vertices] for path in WholeIndex(*piece.sides).paths(*_local(piece, us, vs))
    ]


def _local(piece: Piece, us: Vertices, vs: Vertices) -> tuple[Indices, Indices]:
    u, v = (np.searchsorted(piece.ids, own.astype(Vertex)).astype(Vertex) for own in (us, vs))
    return u, v
