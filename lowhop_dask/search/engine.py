"""The protocol that every solver of distances follows. Its arguments have been checked."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lowhop_dask.graph.edges import take
from lowhop_dask.graph.types import Lengths, Reals, Vertex, Vertices
from lowhop_dask.graph.validate import check_dense
from lowhop_dask.graph.vectors import VertexVector
from lowhop_dask.runtime.tasks import Handle
from lowhop_dask.search.bounded import Pairs, Targets
from lowhop_dask.search.decay import Decay, add_decayed
from lowhop_dask.search.results import Distances, Path
from lowhop_dask.search.totals import Totals, add_lanes

_BATCH_BYTES = 64_000_000  # of distances from one task; by judgement
# Of a task: whole sweeps of lanes, and by judgement enough batches for every thread.
_FEWEST_ROWS, _MOST_ROWS = 16, 64


@dataclass
class SearchCount:
    """What the exact searches of one graph have done in either direction, in whole searches."""

    searches: float = 0.0


class Blocks(NamedTuple):
    """A matrix of distances: a grid of handles, with the sizes of its rows and its columns."""

    grid: list[list[Handle]]
    heights: list[int]
    widths: list[int]


class RowSolver(ABC):
    """All that a table needs: its rows, for batches of sources."""

    solver: str
    num_vertices: int

    @abstractmethod
    def rows(self, sources: Vertices, targets: Vertices | None, out: Lengths) -> None:
        """Write the rows of the matrix for a batch of sources."""

    def blocks(self, sources: Vertices, targets: Vertices | None, cutoff: float) -> Blocks:
        """The distance matrix up to the cutoff, of an engine that is not `portable`."""
        width = self.num_vertices if targets is None else len(targets)
        check_dense(len(sources), width, 8, "ask for fewer sources at a time")
        return Blocks([[self.matrix(sources, targets)]], [len(sources)], [width])

    def matrix(self, sources: Vertices, targets: Vertices | None) -> Lengths:
        """The `rows` of a batch of sources, in a new array."""
        out = np.empty((len(sources), self.num_vertices if targets is None else len(targets)))
        self.rows(sources, targets, out)
        return out

    def pairs_within(self, sources: Vertices, targets: Targets, cutoff: float) -> Pairs:
        """The entries of `rows` that are finite and at most `cutoff`, row by row."""
        return Pairs.within(self.matrix(sources, targets.vertices), cutoff)

    def batches(self, sources: Vertices, width: int) -> list[Vertices]:
        """The sources of each task, for rows of this many distances."""
        rows = min(_BATCH_BYTES // (8 * max(width, 1)), self._rows_per_task(len(sources), width))
        rows = max(rows // _FEWEST_ROWS, 1) * _FEWEST_ROWS
        return np.split(sources, range(rows, len(sources), rows))

    def portable(self) -> Handle | None:
        """The engine as one value, to split work by source. None if it does not fit a worker."""
        return self

    def _rows_per_task(self, num_sources: int, width: int) -> int:
        return min((num_sources - 1) // 2 + _FEWEST_ROWS, _MOST_ROWS)


class Engine(RowSolver):
    """One solver of distances on one graph. It overrides the methods that it can do faster."""

    batch_size = 16  # sources for one task; short tasks keep Ctrl-C prompt
    most_pairs = 128  # whose paths one task finds; by judgement

    @abstractmethod
    def distances(self, sources: Vertices) -> Distances:
        """The distance from the nearest source to every vertex."""

    @abstractmethod
    def path(self, source: int, target: int) -> Path:
        """A simple path of the input."""

    def reversed(self) -> "Engine":
        """The same solver on the reversed graph. One for undirected graphs only is its own."""
        return self

    def distances_within(self, sources: Vertices, cutoff: float) -> Distances:
        """`distances`, with `inf` beyond the cutoff."""
        found = self.distances(sources)
        if cutoff < math.inf:
            found[found > cutoff] = math.inf
        return found

    def vector(self, sources: Vertices, cutoff: float) -> VertexVector:
        """`distances_within`, in blocks that stay where the engine is."""
        found = np.asarray(self.distances_within(sources, cutoff))
        return VertexVector([found], np.array([0, len(found)]))

    def paths(self, sources: Vertices, targets: Vertices) -> list[Path]:
        """The `path` of each pair."""
        return [*map(self.path, sources.tolist(), targets.tolist())]

    def rows(self, sources: Vertices, targets: Vertices | None, out: Lengths) -> None:
        """Write the rows of the distance matrix for a batch of sources."""
        for row in range(len(sources)):
            out[row] = self.distances(sources[row : row + 1])[... if targets is None else targets]

    def totals(self, sources: Vertices, cutoff: float, with_inverse: bool) -> Totals:
        """For each of a batch of sources, the totals over the vertices within `cutoff` of it."""
        found, limit = Totals.zeros(len(sources)), min(cutoff, math.nextafter(math.inf, 0))
        for row in range(len(sources)):
            one = slice(row, row + 1)
            lengths = np.asarray(self.distances(sources[one]))
            add_lanes(lengths[:, None], limit, with_inverse, take(found, one))
        return found

    def decayed_sums(self, sources: Vertices, decay: Decay) -> Reals:
        """Of a batch of sources."""
        sums = decay.zeros(len(sources))
        every = np.arange(self.num_vertices, dtype=Vertex)
        for row, lengths in enumerate(self.matrix(sources, None)):
            own = sums if decay.spreads else sums[row:]
            add_decayed(lengths.reshape(-1, 1), every, sources[row : row + 1], decay, own)
        return sums

    def weighted_sums(self, sources: Vertices, weights: Reals) -> Reals:
        """Three rows by vertex, summed over the sources that reach it.

        They are the first column of `weights`, and the distance times each of its two columns.
        """
        sums = np.zeros((3, self.num_vertices))
        for row, (first, second) in enumerate(weights):
            distance = np.asarray(self.distances(sources[row : row + 1]))
            is_reached = distance < np.inf
            distance[~is_reached] = 0
            sums += first * is_reached, first * distance, second * distance
        return sums
