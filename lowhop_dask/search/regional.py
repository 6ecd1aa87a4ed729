"""Exact queries on a graph whose edges stay on the workers."""

from functools import cached_property

import numpy as np

from lowhop_dask.graph.arrays import inverse_permutation
from lowhop_dask.graph.chunked import ChunkedGraph
from lowhop_dask.graph.edges import Edges, ends, with_ends
from lowhop_dask.graph.labels import Labels
from lowhop_dask.graph.types import Indices, Lengths, Vertex, Vertices
from lowhop_dask.partition.order import compact_positions
from lowhop_dask.partition.regions import to_regions
from lowhop_dask.runtime.schedulers import fits_a_worker
from lowhop_dask.runtime.tasks import Handle, map_chunks, persist, task
from lowhop_dask.search.engine import Engine, SearchCount
from lowhop_dask.search.exact import Searcher
from lowhop_dask.search.exchange import Searchable, searchable, settle_regions
from lowhop_dask.search.results import Distances, Path, labelled
from lowhop_dask.search.walks import to_root

_BYTES_PER_EDGE, _BYTES_PER_VERTEX = 120, 60  # estimates, while a `Searcher` is made and used


class RegionSearcher(Engine):
    """Searches compact regions of the graph side by side, in rounds."""

    solver = Searcher.solver
    is_shallow = False

    def __init__(
        self,
        chunks: list[Handle],
        num_vertices: int,
        num_edges: int,
        directed: bool,
        work: SearchCount,
    ) -> None:
        # Not the graph itself, which keeps this: a cycle would keep the chunks on the cluster.
        self._chunks, self._directed, self.work = chunks, directed, work
        self.num_vertices, self._num_edges = num_vertices, num_edges

    @classmethod
    def of(cls, graph: ChunkedGraph) -> "RegionSearcher":
        """The searcher that is kept with a graph."""
        sizes = graph.num_vertices, graph.num_edges
        return graph.keep(
            "region searcher", lambda: cls(graph.chunks, *sizes, graph.directed, SearchCount())
        )

    def reversed(self) -> "RegionSearcher":
        """It has regions of its own, and shares the count of work."""
        return self._reversed if self._directed else self

    def forest(self, sources: Vertices, cutoff: float) -> tuple[Vertices, Lengths]:
        """For each vertex within `cutoff`, the vertex before it and its distance."""
        parent, position = np.arange(self.num_vertices, dtype=Vertex), self._regions[1]
        distance = self._search(sources, parent)[0][position]
        distance[distance > cutoff] = np.inf
        return inverse_permutation(position)[parent[position]], distance

    def distances(self, sources: Vertices) -> Distances:
        """The distance from the nearest source to every vertex."""
        distance, rounds = self._search(sources, None)
        return labelled(distance[self._regions[1]], self.solver, rounds)

    def path(self, source: int, target: int) -> Path:
        """A shortest path."""
        parent, position = np.arange(self.num_vertices, dtype=Vertex), self._regions[1]
        length = float(self._search(np.array([source]), parent)[0][position[target]])
        walk = to_root(parent, int(position[target]))[::-1] if length < np.inf else np.empty(0, int)
        return Path(inverse_permutation(position)[walk].astype(np.int64), length, self.solver)

    def portable(self) -> Handle | None:
        """A `Searcher` of the whole graph."""
        size = _BYTES_PER_EDGE * self._num_edges + _BYTES_PER_VERTEX * self.num_vertices
        return self._whole if fits_a_worker(size) else None

    def _search(self, sources: Vertices, parent: Vertices | None) -> tuple[Lengths, int]:
        regions, position = self._regions
        start = np.full(self.num_vertices, np.inf)
        start[position[sources]] = 0
        self.work.searches += 1
        return settle_regions(regions, start, parent=parent)

    @cached_property
    def _reversed(self) -> "RegionSearcher":
        chunks = map_chunks(_reversed_arcs, self._chunks)
        return RegionSearcher(chunks, self.num_vertices, self._num_edges, True, self.work)

    @cached_property
    def _regions(self) -> tuple[Searchable, Indices]:
        """The graph in compact order, and each vertex's position in that."""
        position = compact_positions(self._chunks, self.num_vertices, seed=0)
        chunks = position.look_up(ends, with_ends, self._chunks)
        regions = to_regions(chunks, self.num_vertices, len(chunks))
        return searchable(regions, self._directed), position.gather()

    @cached_property
    def _whole(self) -> Handle:
        return persist([task(_whole_searcher, self._chunks, self.num_vertices, self._directed)])[0]


def searcher_of(graph: ChunkedGraph, reverse: bool = False) -> Searcher | RegionSearcher:
    """The exact solver, where the graph is."""
    searcher = Searcher.of(graph) if graph.is_local else RegionSearcher.of(graph)
    return searcher.reversed() if reverse else searcher


def _reversed_arcs(arcs: Edges) -> Edges:
    return Edges(arcs.v, arcs.u, arcs.w)


def _whole_searcher(chunks: list[Edges], num_vertices: int, directed: bool) -> Searcher:
    return Searcher.of(ChunkedGraph(chunks, Labels(range(num_vertices)), directed))
