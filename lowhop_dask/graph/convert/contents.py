"""The rows of a file or a dataframe, as a graph or as they are."""

from typing import NamedTuple

import numpy as np

from lowhop_dask.graph.chunked import ChunkedGraph
from lowhop_dask.graph.convert.directions import Direction, MarkedEdges, oriented, row_arcs
from lowhop_dask.graph.edges import Edges, concatenate, finite
from lowhop_dask.graph.labels import Labels
from lowhop_dask.graph.types import Indices, Vertices
from lowhop_dask.runtime.tasks import Handle, converted, fetch


class Contents(NamedTuple):
    """Validated rows in the order of their source, those of infinite weight too."""

    chunks: list[Handle]  # of `Edges`, or of `MarkedEdges` if there is a direction
    labels: Labels
    directed: bool  # whether the source calls them all arcs
    direction: Direction | None = None

    def graph(self, directed: bool | None, npartitions: int | None) -> ChunkedGraph:
        """The user's `directed` overrides what the source says."""
        if self.direction is None:
            chunks, has_arcs = converted(finite, self.chunks), self.directed
        else:
            chunks, has_arcs = oriented(self.chunks, len(self.labels), self.direction)
        directed = has_arcs if directed is None else directed
        return ChunkedGraph.assemble(chunks, self.labels, directed, npartitions)

    def rows(self) -> Edges | MarkedEdges:
        """All of them, in this process."""
        return concatenate(fetch(self.chunks))

    def arcs(self, directed: bool | None) -> tuple[Vertices, Vertices, Indices]:
        """The tail, the head and the row of each arc of that graph, with parallel ones kept."""
        rows = self.rows()
        if isinstance(rows, MarkedEdges) and self.direction is not None:
            u, v, row = row_arcs(rows, self.direction)
        else:
            u, v, row = rows.u, rows.v, np.arange(len(rows.u))
        if directed is None:
            directed = self.directed or self.direction is not None
        return (u, v, row) if directed else (np.append(u, v), np.append(v, u), np.tile(row, 2))
