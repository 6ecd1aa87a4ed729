"""The distances within a cutoff of a few sources at once, a lane for each.

Sources that lie close have nearly the same ball, so one label-correcting search with a plain queue
serves them all (Yanagisawa, 2010). If it scans more than their separate searches would, those run.
"""

from typing import NamedTuple

import numpy as np

from lowhop_dask.graph.adjacency import Adjacency
from lowhop_dask.graph.types import Indices, Lengths, Mask, Vertex, Vertices
from lowhop_dask.runtime.kernels import int64, kernel, subroutine, uint32
from lowhop_dask.runtime.packs import aligned_rows, any_below, least, loader, store
from lowhop_dask.search.decay import Decay, add_decayed
from lowhop_dask.search.dijkstra import dijkstra
from lowhop_dask.search.scratch import Frontier, new_frontier
from lowhop_dask.search.totals import Totals, add_lanes

LANES = 16  # two cache lines of float64
_load = loader(LANES)


class Balls(NamedTuple):
    """A row for each vertex that is reached. The others share row 0, which is past the cutoff."""

    lanes: Lengths
    vertex: Vertices  # of each row
    row_of: Indices
    is_waiting: Mask  # by row
    queue: Indices  # a ring of rows
    side: Frontier


def new_balls(num_vertices: int, num_arcs: int) -> Balls:
    """Pages that no search touches are never committed."""
    room = num_vertices + 2
    vertex, row_of, queue = (
        np.zeros(size, Vertex) for size in (room, room, 1 << room.bit_length())
    )
    side = new_frontier(num_vertices, num_arcs)
    return Balls(aligned_rows(room, LANES), vertex, row_of, np.zeros(room, np.bool_), queue, side)


@kernel
def add_totals(
    graph: Adjacency, sources: Vertices, cutoff: float, totals: Totals, balls: Balls
) -> None:
    """Add to the totals of each source."""
    reached, length, inverse, farthest = totals
    for start in range(0, len(sources), LANES):
        own = slice(start, start + LANES)
        lanes = balls.lanes[1 : _search(graph, sources[own], cutoff, balls)]
        add_lanes(
            lanes, cutoff, True, Totals(reached[own], length[own], inverse[own], farthest[own])
        )


@kernel
def add_amounts(
    graph: Adjacency, sources: Vertices, decay: Decay, sums: Lengths, balls: Balls
) -> None:
    """`add_decayed` for each source."""
    for start in range(0, len(sources), LANES):
        batch = sources[start : start + LANES]
        size, own = _search(graph, batch, decay.cutoff, balls), 0 if decay.spreads else start
        add_decayed(balls.lanes[1:size], balls.vertex[1:size], batch, decay, sums[own:])


@subroutine
def _search(graph: Adjacency, sources: Vertices, cutoff: float, balls: Balls) -> int:
    """Returns the number of rows, with row 0."""
    (first_out, head, weight), (lanes, vertex, row_of, is_waiting, queue, side) = graph, balls
    lanes[0], size, ring = np.nextafter(cutoff, np.inf), int64(1), len(queue) - 1
    for lane, source in enumerate(sources):
        size = _reach(balls, source, size)
        lanes[row_of[source], lane] = 0.0
    for row in range(1, size):
        queue[row - 1], is_waiting[row] = row, True
    scans, stop = int64(0), size - 1
    while scans < min(stop, len(sources) * size):
        row = queue[uint32(scans & ring)]
        here, is_waiting[row], scans = _load(lanes, row), False, scans + 1
        for arc in range(first_out[vertex[row]], first_out[vertex[row] + uint32(1)]):
            # Without branches, which would be mispredicted: a new row is written, and may not stay.
            old, offer = row_of[head[arc]], here + weight[arc]
            known, new = _load(lanes, old), old if old else uint32(size)
            is_lowered = any_below(offer, known)
            store(lanes, new, least(offer, known))
            vertex[new], row_of[head[arc]] = head[arc], new if is_lowered else old
            size += is_lowered & (old == 0)
            queue[uint32(stop & ring)] = new
            stop += is_lowered & (not is_waiting[new])
            is_waiting[new] |= is_lowered
    for lane in range(len(sources) if scans < stop else 0):
        for reached in side.reached[: dijkstra(graph, sources[lane : lane + 1], cutoff, side)]:
            size = _reach(balls, reached, size)
            lanes[row_of[reached], lane], side.distance[reached] = side.distance[reached], np.inf
    for row in range(1, size):
        row_of[vertex[row]], is_waiting[row] = 0, False
    return size


@subroutine
def _reach(balls: Balls, vertex: int, size: int) -> int:
    """Give a vertex a row if it has none. Returns the number of rows."""
    if balls.row_of[vertex]:
        return size
    balls.row_of[vertex], balls.vertex[size] = size, vertex
    store(balls.lanes, size, _load(balls.lanes, 0))
    return size + 1
