"""The pairs of a table that lie within a cutoff, by one bounded Dijkstra search for each source.

Time follows the vertices that are reached, and memory the pairs that are found.
"""

from typing import NamedTuple, Self

import numpy as np

from lowhop_dask.graph.adjacency import Adjacency
from lowhop_dask.graph.types import Indices, Lengths, Vertex, Vertices
from lowhop_dask.runtime.kernels import int64, kernel
from lowhop_dask.search.dijkstra import dijkstra
from lowhop_dask.search.scratch import Frontier


class Pairs(NamedTuple):
    """Some entries of a distance matrix."""

    row: Indices
    column: Indices
    distance: Lengths

    @classmethod
    def within(cls, matrix: Lengths, cutoff: float) -> Self:
        """Those that are finite and at most `cutoff`, row by row."""
        is_within = matrix <= min(cutoff, np.finfo(float).max)
        row, column = is_within.nonzero()
        return cls(row.astype(Vertex), column.astype(Vertex), matrix[is_within])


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


@kernel
def fill_pairs(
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
