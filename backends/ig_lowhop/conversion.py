"""An igraph graph as lowhop graphs, one for each weighting and mode that calls ask for."""

import threading
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import igraph
import numpy as np
from numpy.typing import NDArray

import lowhop_dask as lh
from ig_lowhop.arguments import changed_meanwhile, igraph_errors
from ig_lowhop.freshness import Structure
from ig_lowhop.weighting import same_weights
from lowhop_dask.adapters import check_weights
from lowhop_dask.graph.types import Indices, Vertex, Vertices

_KEPT = 4  # conversions, each with its index; by judgement, two weights in two modes


class Converted:
    """The graph that a search in one mode follows, and the way back to igraph's edge ids."""

    def __init__(self, structure: Structure, weights: Any, mode: str) -> None:
        self.weights, self.mode = weights, mode
        u, v = structure.ends()
        self.u, self.v = (v, u) if mode == "in" else (u, v)
        if weights is not None and len(weights) != len(u):
            raise lh.InputError(f"there are {len(weights):,} weights for {len(u):,} edges")
        self.w = np.ones(len(u)) if weights is None else check_weights(weights, self._describe)
        n = structure.num_vertices
        self.graph = lh.Graph.from_edges(self.u, self.v, self.w, n, mode != "all")

    def vertices(self, ids: Sequence[int]) -> Vertices:
        """Ids as an array. Another thread may have deleted some since igraph checked them."""
        found = np.arange(len(ids), dtype=Vertex) if type(ids) is range else np.array(ids, Vertex)
        if len(found) and found.max() >= self.graph.num_vertices:
            raise changed_meanwhile()
        return found

    def edge_ids(self, tails: Vertices, heads: Vertices) -> Indices:
        """The lightest edge that leads from each tail to its head."""
        keys, ids = self._arcs
        return ids[np.searchsorted(keys, tails.astype(np.int64) << 32 | heads)]

    @cached_property
    def _arcs(self) -> tuple[NDArray[np.int64], Indices]:
        """Each arc's two ends packed into one key, sorted, and its edge id."""
        keys = self.u << 32 | self.v
        if self.mode == "all":
            keys = np.append(keys, self.v << 32 | self.u)
        ids = np.arange(len(keys)) % max(len(self.w), 1)
        order = np.lexsort((-ids, self.w[ids], keys))  # of equal edges igraph takes the last
        return keys[order], ids[order]

    def _describe(self, edge: int) -> str:
        return f"edge {edge} ({self.u[edge]}, {self.v[edge]})"


class Conversions:
    """The last few conversions of a graph, checked against it before each use."""

    def __init__(self, graph: igraph.Graph) -> None:
        self._graph, self._structure = graph, Structure(graph)
        self._kept: list[Converted] = []
        self._lock = threading.RLock()

    def find(self, values: Any, mode: str) -> Converted | None:
        """The conversion that still holds for the result of `weights_of` and a checked mode."""
        with self._lock:
            if not self._structure.matches(self._graph):
                self._kept, self._structure = [], Structure(self._graph)
            for place, kept in enumerate(self._kept):
                if kept.mode == mode and same_weights(kept.weights, values):
                    self._kept.insert(0, self._kept.pop(place))
                    return kept
            return None

    def get(self, values: Any, mode: str) -> Converted:
        """As `find`, or else a new one."""
        with self._lock:
            if found := self.find(values, mode):
                return found
            with igraph_errors():
                self._kept = [Converted(self._structure, values, mode), *self._kept][:_KEPT]
            return self._kept[0]
