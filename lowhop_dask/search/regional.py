"""Exact queries on a graph whose edges stay on the workers."""

from functools import cached_property

import numpy as np

from lowhop_dask.graph.chunked import ChunkedGraph
from lowhop_dask.graph.edges import Edges
from lowhop_dask.graph.labels import Labels
from lowhop_dask.graph.types import Lengths, Vertex, Vertices
from lowhop_dask.runtime.schedulers import fits_a_worker
from lowhop_dask.runtime.tasks import Handle, fetch_one, map_chunks, persist, task
from lowhop_dask.search.engine import SearchCount
from lowhop_dask.search.exact import Searcher
from lowhop_dask.search.parts import Known, Parts, PartsEngine
from lowhop_dask.search.results import Path
from lowhop_dask.search.rounds import Regions, Search, regions_of

_BYTES_PER_EDGE, _BYTES_PER_VERTEX = 120, 60  # estimates, while a `Searcher` is made and used


class RegionSearcher(PartsEngine):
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

    def search(self, starts: Known, cutoff: float, with_parents: bool = False) -> Search:
        """From some sorted vertices, each with a distance to start from."""
        self.work.searches += cutoff == np.inf
        return Search(self._regions, starts, cutoff, with_parents)

    def parts(self, sources: list[Vertices], cutoff: float) -> Parts:
        """A part for each region."""
        return self._searched(sources[0], cutoff, with_parents=False)[1]

    def forest(self, sources: Vertices, cutoff: float) -> tuple[Vertices, Lengths]:
        """For each vertex within `cutoff`, the vertex before it and its distance."""
        search, parts = self._searched(sources, cutoff, with_parents=True)
        parent = np.arange(self.num_vertices, dtype=Vertex)
        for vertices, before in search.parents():
            parent[vertices] = before
        return parent, parts.gather()

    def path(self, source: int, target: int) -> Path:
        """A shortest path."""
        if source == target:
            return Path(np.array([source]), 0.0, self.solver)
        search, parts = self._searched(np.array([source]), np.inf, with_parents=True)
        length = fetch_one(parts.at(np.array([target]))).item()
        walk = search.walk_to(target) if length < np.inf else np.empty(0, np.int64)
        return Path(walk, length, self.solver)

    def portable(self) -> Handle | None:
        """A `Searcher` of the whole graph."""
        size = _BYTES_PER_EDGE * self._num_edges + _BYTES_PER_VERTEX * self.num_vertices
        return self._whole if fits_a_worker(size) else None

    def _searched(
        self, sources: Vertices, cutoff: float, with_parents: bool
    ) -> tuple[Search, Parts]:
        starts = np.unique(sources).astype(Vertex)
        search = self.search(Known(starts, np.zeros((len(starts), 1))), cutoff, with_parents)
        known = search.known()
        return search, Parts(known, [starts], self.num_vertices, len(known), search.rounds)

    @cached_property
    def _reversed(self) -> "RegionSearcher":
        chunks = map_chunks(_reversed_arcs, self._chunks)
        return RegionSearcher(chunks, self.num_vertices, self._num_edges, True, self.work)

    @cached_property
    def _regions(self) -> Regions:
        return regions_of(self._chunks, self.num_vertices, self._directed)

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
