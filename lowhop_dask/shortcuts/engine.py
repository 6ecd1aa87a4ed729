"""What an index offers beyond any other engine, whether it is whole or in pieces."""

from abc import abstractmethod

from lowhop_dask.graph.types import Lengths, Vertices
from lowhop_dask.search.engine import Engine
from lowhop_dask.storage.schema import Record


class IndexEngine(Engine):
    """Answers from shortcuts."""

    solver = "shortcuts"
    batch_size = 64
    num_arcs: int
    core_size: int

    @abstractmethod
    def pair_distances(self, us: Vertices, vs: Vertices) -> Lengths:
        """The distance of each pair."""

    @abstractmethod
    def to_arrays(self) -> Record:
        """The record of the arrays."""
