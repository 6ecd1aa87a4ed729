"""A *piece* is one node of the merge tree, as a small contraction hierarchy of its own.

A piece's top ranks are the vertices that its node left over. They have no arcs here: the piece
above holds them. So an upward search passes from piece to piece up the tree (`rise`), and the
downward sweep passes back (`fall`). Between pieces go *marks*: the vertices that an upward search
has reached, with their tentative distances and parents.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lowhop_dask.graph.arrays import locate, renumber
from lowhop_dask.graph.edges import concatenate, take
from lowhop_dask.graph.types import Counts, Lengths, Vertex, Vertices
from lowhop_dask.runtime.kernels import kernel
from lowhop_dask.search.parts import Known
from lowhop_dask.search.scratch import Frontier, clear, new_frontier
from lowhop_dask.shortcuts.construct.contract import Remainder, Removed, joined, without_arcs
from lowhop_dask.shortcuts.construct.links import INPUT_EDGE
from lowhop_dask.shortcuts.hierarchy import Hierarchy, Sides, assemble, core_rows, lay_out
from lowhop_dask.shortcuts.query.sweep import cross_top, search_upward


class Piece(NamedTuple):
    """The hierarchy numbers the vertices by their positions in `ids`, but `via` is global."""

    ids: Vertices  # sorted
    hierarchy: Hierarchy
    depth: Counts  # at each rank below the top
    backward: Hierarchy | None = None  # in the first release's pickles there is none

    @property
    def sides(self) -> Sides:
        """Both sides of the hierarchy."""
        return Sides(self.hierarchy, self.backward or self.hierarchy)


class Marks(NamedTuple):
    """The vertices that an upward search has reached, by global id. A start is its own parent."""

    vertex: Vertices
    distance: Lengths
    parent: Vertices


def make_piece(node: tuple[Removed, Remainder]) -> Piece:
    """From what a node has removed and what it has left."""
    removed, left = node[0], node[1].vertices.id
    ids = np.sort(np.concatenate([removed.vertex, left]))
    top, vertex, head = renumber(ids, left, removed.vertex, removed.head)
    tiers = [without_arcs(top, removed.weight), removed._replace(vertex=vertex, head=head)]
    hierarchy, backward = lay_out(tiers, len(ids))
    depth = np.empty(len(ids), np.int32)
    depth[hierarchy.rank[vertex]] = removed.depth
    return Piece(ids, hierarchy, depth[len(top) :], backward)


def removed_by(piece: Piece) -> Removed:
    """What `make_piece` was given."""
    index = piece.hierarchy
    ids, degree = piece.ids[index.vertex], np.diff(index.first_out[index.top_size :])
    weight, via = index.weight, index.via
    if piece.sides.is_directed:
        down = piece.sides.backward
        weight, via = np.column_stack([weight, down.weight]), np.column_stack([via, down.via])
    return Removed(ids[index.top_size :], piece.depth, degree, ids[index.head], weight, via)


def top_piece(roots: list[Remainder], table_size: int) -> Piece:
    """The roots as one piece without vias. It has a table if it has at most so many vertices."""
    ids, root = _renumbered(joined(roots))
    links = root.links._replace(via=np.full_like(root.links.via, INPUT_EDGE))
    sides = assemble([], [root._replace(links=links)], len(ids), table_size)
    return Piece(ids, sides.forward, np.empty(0, np.int32), sides.backward)


def of_links(root: Remainder) -> Piece:
    """A piece without a top, whose arcs are a root's links."""
    ids, root = _renumbered(root)
    sides = lay_out([core_rows(root)], len(ids)).map(lambda one: one._replace(top_size=0))
    return Piece(ids, sides.forward, np.empty(0, np.int32), sides.backward)


def start_marks(sources: Vertices) -> Marks:
    """Where an upward search begins."""
    sources = sources.astype(Vertex)
    return Marks(sources, np.zeros(len(sources)), sources)


def rise(
    piece: Piece, sources: list[Marks], below: list[list[Marks]], backward: bool
) -> list[Marks]:
    """In each lane, search upward from the sources and from what the pieces below have reached."""
    index, side, lanes = piece.sides[backward], new_frontier(len(piece.ids), 0), []
    for starts in zip(sources, *below, strict=True):
        num_reached = search_upward(index, side, _start_at(piece, starts, side), index.top_size)
        ranks = side.reached[:num_reached]
        vertex, parent = (piece.ids[index.vertex[r]] for r in (ranks, side.parent[ranks]))
        lanes.append(Marks(vertex, side.distance[ranks], parent))
        clear(side, num_reached)
    return lanes


def cross(top: Piece, below: list[list[Marks]], backward: bool) -> Known:
    """The distances to the vertices of the top piece."""
    lanes = []
    for starts in zip(*below, strict=True):
        side = new_frontier(len(top.ids), 0)
        cross_top(top.sides[backward], side, _start_at(top, starts, side))
        lanes.append(side.distance)
    return Known(top.ids[top.hierarchy.vertex], np.column_stack(lanes))


def fall(piece: Piece, marks: list[Marks], above: list[Known], backward: bool) -> Known:
    """The distances to the vertices that a piece has removed, by one sweep for all the lanes."""
    index, known = piece.sides[not backward], concatenate(above)
    distance, ids = np.full((len(piece.ids), len(marks)), np.inf), piece.ids[index.vertex]
    for lane, (vertex, reached, _) in enumerate(marks):
        distance[index.rank[np.searchsorted(piece.ids, vertex)], lane] = reached
    distance[: index.top_size] = known.distance[*renumber(known.vertex, ids[: index.top_size])]
    _sweep_lanes_down(index, distance)
    return Known(ids[index.top_size :], distance[index.top_size :])


def nearest(marks: Sequence[Marks]) -> Marks:
    """The shortest entry for each vertex, by sorted id. Of equal ones the first counts."""
    every = concatenate(marks)
    every = take(every, np.lexsort((every.distance, every.vertex)))
    return take(every, np.unique(every.vertex, return_index=True)[1])


def _renumbered(root: Remainder) -> tuple[Vertices, Remainder]:
    ids = np.sort(root.vertices.id)
    return ids, root._replace(
        vertices=root.vertices._replace(id=renumber(ids, root.vertices.id)[0])
    )


def _start_at(piece: Piece, marks: Sequence[Marks], side: Frontier) -> int:
    starts = nearest(marks)
    position, is_here = locate(piece.ids, starts.vertex)
    ranks = piece.hierarchy.rank[position[is_here]]
    side.distance[ranks], side.parent[ranks] = starts.distance[is_here], ranks
    side.reached[: len(ranks)] = ranks
    return len(ranks)


@kernel
def _sweep_lanes_down(index: Hierarchy, distance: Lengths) -> None:
    first_out, head, weight = index.first_out, index.head, index.weight
    for rank in range(index.top_size, len(distance)):
        for arc in range(first_out[rank], first_out[rank + 1]):
            for lane in range(distance.shape[1]):
                offer = distance[head[arc], lane] + weight[arc]
                distance[rank, lane] = min(offer, distance[rank, lane])
