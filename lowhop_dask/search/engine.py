"""The protocol that every solver of distances follows. Its arguments have been checked."""

import math
from abc import ABC, abstractmethod

import numpy as np

from lowhop_dask.graph.edges import take
from lowhop_dask.graph.types import Lengths, Vertices
from lowhop_dask.runtime.tasks import Handle
from lowhop_dask.search.results import Distances, Path
from lowhop_dask.search.totals import Totals, add_lanes


class Engine(ABC):
    """One solver on one graph. A solver overrides the methods that it can do faster."""

    solver: str
    num_vertices: int
    batch_size = 16  # sources for one task; short tasks keep Ctrl-C prompt

    @abstractmethod
    def distances(self, sources: Vertices) -> Distances:
        """The distance from the nearest source to every vertex."""

    @abstractmethod
    def path(self, source: int, target: int) -> Path:
        """A simple path of the input."""

    def rows(self, sources: Vertices, targets: Vertices | None, out: Lengths) -> None:
        """Write the rows of the distance matrix for a batch of sources."""
        for row in range(len(sources)):
            out[row] = self.distances(sources[row : row + 1])[... if targets is None else targets]

    def totals(self, sources: Vertices, cutoff: float, with_inverse: bool) -> Totals:
        """For each of a batch of sources, the totals over the vertices within `cutoff` of it."""
        found, limit = Totals.zeros(len(sources)), min(cutoff, math.nextafter(math.inf, 0))
        for row in range(len(sources)):
            one = slice(row, row + 1)
            lengths = self._lengths_within(sources[one], cutoff)
            add_lanes(lengths[:, None], limit, with_inverse, take(found, one))
        return found

    def portable(self) -> Handle | None:
        """The engine as one value, to split work by source. None if it does not fit a worker."""
        return self

    def _lengths_within(self, source: Vertices, cutoff: float) -> Lengths:
        """At least the distances up to `cutoff`, in any order."""
        return np.asarray(self.distances(source))
