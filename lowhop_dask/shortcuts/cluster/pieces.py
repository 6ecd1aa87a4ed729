"""A *piece* is one node of the merge tree, as a small contraction hierarchy of its own.

A piece's top ranks are the vertices that its node left over. They have no arcs here: the piece
above holds them. So an upward search passes from piece to piece up the tree (`rise`), and the
downward sweep passes back (`fall`). Between pieces go *marks*: the vertices that an upward search
has reached, with their tentative distances and parents.
"""

from typing import NamedTuple

import numpy as np

from lowhop_dask.graph.adjacency import Adjacency
from lowhop_dask.graph.arrays import renumber
from lowhop_dask.graph.edges import concatenate, take
from lowhop_dask.graph.types import Counts, Indices, Lengths, Mask, Vertex, Vertices, Weights
from lowhop_dask.runtime.allocation import full
from lowhop_dask.runtime.kernels import kernel
from lowhop_dask.search.scratch import Frontier, new_frontier
from lowhop_dask.search.walks import lightest_arc
from lowhop_dask.shortcuts.construct.contract import Remainder, Removed, without_arcs
from lowhop_dask.shortcuts.construct.links import INPUT_EDGE
from lowhop_dask.shortcuts.hierarchy import Hierarchy, Sides, assemble, lay_out
from lowhop_dask.shortcuts.query.sweep import cross_top, search_upward, sweep_down
from lowhop_dask.shortcuts.query.unpack import unpack_arcs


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


class Known(NamedTuple):
    """Final distances, by sorted global id."""

    vertex: Vertices
    distance: Lengths


class WalkArcs(NamedTuple):
    """The arc behind each step of a walk. Where there is none, the weight is infinite."""

    weight: Weights
    via: Vertices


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


def top_piece(root: Remainder, table_size: int) -> Piece:
    """The only root as a piece, with a table if it is small. It serves for distances only."""
    ids = np.sort(root.vertices.id)
    vertices = root.vertices._replace(id=renumber(ids, root.vertices.id)[0])
    links = root.links._replace(via=np.full_like(root.links.via, INPUT_EDGE))
    sides = assemble([], [root._replace(vertices=vertices, links=links)], len(ids), table_size)
    return Piece(ids, sides.forward, np.empty(0, np.int32), sides.backward)


def rise(piece: Piece, sources: Marks, below: list[Marks], backward: bool) -> Marks:
    """Search a piece upward from the sources and from what the pieces below it have reached."""
    index = piece.sides[backward]
    side, num_reached = _started_at(piece, [sources, *below])
    ranks = side.reached[: search_upward(index, side, num_reached, index.top_size)]
    vertex, parent = (piece.ids[index.vertex[r]] for r in (ranks, side.parent[ranks]))
    return Marks(vertex, side.distance[ranks], parent)


def cross(top: Piece, marks: Marks, backward: bool) -> Known:
    """The distances to the vertices of the top piece."""
    side, num_reached = _started_at(top, [marks])
    cross_top(top.sides[backward], side, num_reached)
    return Known(top.ids, side.distance[top.hierarchy.rank])


def fall(piece: Piece, marks: Marks, above: Known, backward: bool) -> Known:
    """The distances to all vertices of a piece, by a downward sweep from its top and marks."""
    index = piece.sides[not backward]
    distance = np.full(len(piece.ids), np.inf)
    distance[index.rank[np.searchsorted(piece.ids, marks.vertex)]] = marks.distance
    top = piece.ids[index.vertex[: index.top_size]]
    distance[: index.top_size] = above.distance[np.searchsorted(above.vertex, top)]
    sweep_down(index, distance)
    return Known(piece.ids, distance[index.rank])


def nearest(marks: list[Marks]) -> Marks:
    """The shortest entry for each vertex, by sorted id. Of equal ones the first counts."""
    every = concatenate(marks)
    every = take(every, np.lexsort((every.distance, every.vertex)))
    return take(every, np.unique(every.vertex, return_index=True)[1])


def steps_in(piece: Piece, walk: Vertices) -> WalkArcs:
    """The steps of a walk that are arcs of this piece."""
    return _arcs_along(*piece.sides, _ranks_along(piece, walk))


def unpack(piece: Piece, walk: Vertices) -> tuple[Vertices, Indices]:
    """The vertices that this piece's shortcuts on a walk bypass, each with the step it is in."""
    rank = _ranks_along(piece, walk)
    steps = np.flatnonzero(_arcs_along(*piece.sides, rank).via != INPUT_EDGE)
    end, _, via, origin = unpack_arcs(piece.sides, rank[steps], rank[steps + 1], piece.ids)
    # A new step gives the vertex from which a piece below goes on, and its end unless that is old.
    vertices = np.column_stack([via, piece.ids[piece.hierarchy.vertex[end]]])
    is_new = np.column_stack([via != INPUT_EDGE, np.diff(origin, append=-1) == 0])
    return vertices[is_new], np.repeat(steps[origin], is_new.sum(axis=1))


def locate(ids: Vertices, vertices: Vertices) -> tuple[Indices, Mask]:
    """The positions of vertices among sorted ids, and which of them are there at all."""
    position = np.searchsorted(ids, vertices.astype(Vertex))
    is_here = position < len(ids)
    is_here[is_here] = ids[position[is_here]] == vertices[is_here]
    return position, is_here


def _ranks_along(piece: Piece, walk: Vertices) -> Vertices:
    position, is_here = locate(piece.ids, walk)
    rank = np.full(len(walk), -1)
    rank[is_here] = piece.hierarchy.rank[position[is_here]]
    return rank


def _started_at(piece: Piece, marks: list[Marks]) -> tuple[Frontier, int]:
    starts = nearest(marks)
    position, is_here = locate(piece.ids, starts.vertex)
    ranks = piece.hierarchy.rank[position[is_here]]
    side = new_frontier(len(piece.ids), 0)  # an upward search pushes each rank once
    side.distance[ranks], side.parent[ranks] = starts.distance[is_here], ranks
    side.reached[: len(ranks)] = ranks
    return side, len(ranks)


@kernel
def _arcs_along(index: Hierarchy, backward: Hierarchy, rank: Vertices) -> WalkArcs:
    graph = Adjacency(index.first_out, index.head, index.weight)
    steps = WalkArcs(
        full(len(rank) - 1, np.inf, np.float64), full(len(rank) - 1, INPUT_EDGE, np.int32)
    )
    for step in range(len(rank) - 1):
        upper, lower = min(rank[step], rank[step + 1]), max(rank[step], rank[step + 1])
        if upper >= 0 and lower >= index.top_size:
            arc, side = (
                lightest_arc(graph, lower, upper),
                index if lower == rank[step] else backward,
            )
            if arc >= 0 and side.weight[arc] < np.inf:
                steps.weight[step], steps.via[step] = side.weight[arc], side.via[arc]
    return steps
