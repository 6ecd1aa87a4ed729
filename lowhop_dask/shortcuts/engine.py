"""What an index offers beyond any other engine, whether it is whole or in pieces."""

from abc import abstractmethod

from lowhop_dask.graph.canonical import default_partitions
from lowhop_dask.graph.chunked import ChunkedGraph
from lowhop_dask.graph.labels import Labels
from lowhop_dask.graph.types import Lengths, Vertices
from lowhop_dask.runtime.tasks import Handle, kept
from lowhop_dask.search.engine import Engine
from lowhop_dask.storage.schema import Record


class IndexEngine(Engine):
    """Answers from shortcuts."""

    solver = "shortcuts"
    batch_size = 64
    num_arcs: int
    core_size: int
    is_directed: bool

    @abstractmethod
    def pair_distances(self, us: Vertices, vs: Vertices) -> Lengths:
        """The distance of each pair."""

    @abstractmethod
    def arcs(self) -> list[Handle]:
        """Chunks of `Edges`, where the index is."""

    def as_graph(self, labels: Labels) -> ChunkedGraph:
        """The arcs as a graph, in at least as many chunks as the merge tree has leaves."""
        chunks = kept(self.arcs())
        count = max(default_partitions(self.num_arcs), len(chunks) // 2)
        return ChunkedGraph.assemble(chunks, labels, self.is_directed, count)

    @abstractmethod
    def to_arrays(self) -> Record:
        """The record of the arrays."""
