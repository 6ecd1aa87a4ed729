"""The pairs of a table that lie within a cutoff, by one bounded Dijkstra search for each source.

Time follows the vertices that are reached, and memory the pairs that are found.
"""

from typing import NamedTuple, Self

import numpy as np

from lowhop_dask.graph.adjacency import Adjacency
from lowhop_dask.graph.edges import concatenate, take
from lowhop_dask.graph.types import Indices, Lengths, Vertex, Vertices
from lowhop_dask.runtime.kernels import int64, kernel
from lowhop_dask.search.dijkstra import dijkstra
from lowhop_dask.search.scratch import Frontier

_PAIRS_AT_ONCE = 100_000  # found by one call of a kernel; by judgement
_LARGEST = np.finfo(float).max


class Pairs(NamedTuple):
    """Some entries of a distance matrix."""

    row: Indices
    column: Indices
    distance: Lengths  # or a row of sums along the route

    @classmethod
    def within(cls, matrix: Lengths, cutoff: float) -> Self:
        """Those that are finite and at most `cutoff`, row by row. An entry may be a row itself."""
        (height, width), entries = matrix.shape[:2], matrix.reshape(-1, *matrix.shape[2:])
        is_within = (entries if matrix.ndim == 2 else entries[:, 0]) <= min(cutoff, _LARGEST)
        counts = np.count_nonzero(is_within.reshape(height, width), axis=1)
        row = np.repeat(np.arange(height, dtype=Vertex), counts)
        column = np.tile(np.arange(width, dtype=Vertex), height)
        if len(row) == len(column):
            return cls(row, column, entries)
        return cls(row, column[is_within], entries.compress(is_within, axis=0))


class Targets(NamedTuple):
    """Distinct vertices as the columns of a table, or None for all."""

    vertices: Vertices | None
    number: Indices  # each vertex's column, counted from 1; empty for all

    @classmethod
    def of(cls, vertices: Vertices | None, num_vertices: int) -> Self:
        """Counting from 1 leaves the zeros unwritten, so the size of the graph costs no time."""
        if vertices is None:
            return cls(None, np.empty(0, Vertex))
        number = np.zeros(num_vertices, Vertex)
        number[vertices] = np.arange(1, len(vertices) + 1)
        return cls(vertices, number)


def find_pairs(
    graph: Adjacency, sources: Vertices, targets: Targets, cutoff: float, side: Frontier
) -> tuple[Pairs, int]:
    """The pairs row by row, and how many vertices the searches reached."""
    room = len(side.distance) + _PAIRS_AT_ONCE  # pages that are not written cost nothing
    out = Pairs(np.empty(room, Vertex), np.empty(room, Vertex), np.empty(room))
    found, row, work = [take(out, np.arange(0))], 0, 0
    while row < len(sources):
        row, size, more = _fill_pairs(graph, sources, row, targets.number, cutoff, out, side)
        order = np.argsort(out.row[:size].astype(np.int64) << 32 | out.column[:size])
        found.append(take(out, order))
        work += more
    return concatenate(found), work


@kernel
def _fill_pairs(
    graph: Adjacency,
    sources: Vertices,
    first_row: int,
    number: Indices,
    cutoff: float,
    out: Pairs,
    side: Frontier,
) -> tuple[int, int, int]:
    """Search until `out` might not hold another row. Returns the next row, pairs and vertices."""
    size = work = int64(0)
    for row in range(first_row, len(sources)):
        if len(out.row) - size < len(side.distance):
            return row, size, work
        num_reached = dijkstra(graph, sources[row : row + 1], cutoff, side)
        work += num_reached
        for vertex in side.reached[:num_reached]:
            column = int64(number[vertex]) - 1 if len(number) else int64(vertex)
            out.row[size], out.column[size], out.distance[size] = row, column, side.distance[vertex]
            size += column >= 0
            side.distance[vertex] = np.inf
    return len(sources), size, work
