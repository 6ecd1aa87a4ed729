"""`ShortcutIndex` and `build_index`: the checked face of the index, wherever it is held."""

from typing import Any

from lowhop_dask.api.graph import Graph, chunked
from lowhop_dask.api.labelled import Labelled
from lowhop_dask.graph.labels import Labels
from lowhop_dask.graph.types import Array
from lowhop_dask.graph.validate import (
    check_epsilon,
    check_pairs,
    check_seed,
    check_vertex,
    check_vertices,
)
from lowhop_dask.search.results import Distances, Path
from lowhop_dask.shortcuts import indexes
from lowhop_dask.shortcuts.engine import IndexEngine
from lowhop_dask.storage import labels as saved_labels
from lowhop_dask.storage.schema import Record, record


class ShortcutIndex(Labelled):
    """Answers within a factor `1 + epsilon`, from any number of threads. See `build_index`."""

    solver = IndexEngine.solver

    def __init__(self, engine: IndexEngine, epsilon: float, labels: Labels) -> None:
        self._engine, self.epsilon, self._labels = engine, epsilon, labels

    def distances(self, sources: Any) -> Distances:
        """The distance from the nearest source to every vertex."""
        return self._engine.distances(check_vertices(sources, self.num_vertices, "sources"))

    def pair_distances(self, us: Any, vs: Any) -> Array:
        """The distance between `us[i]` and `vs[i]`, for each i."""
        return self._engine.pair_distances(*check_pairs(us, vs, self.num_vertices))

    def path(self, s: int, t: int) -> Path:
        """A path from `s` to `t`."""
        n = self.num_vertices
        return self._engine.path(check_vertex(s, n, "s"), check_vertex(t, n, "t"))

    def __repr__(self) -> str:
        return (
            f"<lowhop ShortcutIndex: epsilon {self.epsilon}, {self.num_vertices:,} vertices, "
            f"{self._engine.num_arcs:,} arcs, core of {self._engine.core_size:,}>"
        )

    def _to_arrays(self) -> Record:
        arrays, labels = self._engine.to_arrays(), saved_labels.to_array(self._labels)
        return record("index", arrays=arrays, epsilon=self.epsilon, labels=labels)

    def _from_arrays(self, saved: Record) -> None:
        self.epsilon, self._labels = saved["epsilon"], saved_labels.from_array(saved["labels"])
        self._engine = indexes.from_arrays(saved["arrays"], len(self._labels))

    def _from_attributes(self, state: dict[str, Any]) -> None:
        self._engine, self.epsilon = state["_engine"], state["epsilon"]
        self._labels = state["_labels"]


def build_index(g: Graph, epsilon: float = 0.01, seed: int = 0) -> ShortcutIndex:
    """Build a shortcut index of an undirected graph, on the current `Client` if there is one.

    It ends up where the graph is: whole in this process, or in pieces on the workers. It is also
    kept with the graph, where `solver="auto"` finds it.
    """
    graph, epsilon = chunked(g), check_epsilon(epsilon)
    return ShortcutIndex(indexes.build(graph, epsilon, check_seed(seed)), epsilon, graph.labels)


def index_engine(index: ShortcutIndex) -> IndexEngine:
    """What a `ShortcutIndex` wraps."""
    return index._engine
