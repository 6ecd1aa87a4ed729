"""What every solver of distances offers. Its arguments have been checked."""

from abc import ABC, abstractmethod

from lowhop_dask.graph.arrays import Array
from lowhop_dask.graph.tasks import Part
from lowhop_dask.search.results import Distances, Path


class Engine(ABC):
    """One solver on one graph."""

    solver: str
    num_vertices: int

    @abstractmethod
    def distances(self, sources: Array) -> Distances:
        """The distance from the nearest source to every vertex."""

    @abstractmethod
    def path(self, source: int, target: int) -> Path:
        """A simple path of the input."""

    def rows(self, sources: Array, targets: Array | None, out: Array) -> None:
        """Write a block of the distance matrix."""
        for row in range(len(sources)):
            out[row] = self.distances(sources[row : row + 1])[... if targets is None else targets]

    def portable(self) -> Part | None:
        """The engine as one part, to split work by source. None if it does not fit a worker."""
        return self
