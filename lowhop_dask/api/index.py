"""`ShortcutIndex` and `build_index`: the checked face of the index, wherever it is held."""

from functools import cached_property
from typing import Any

from numpy.typing import ArrayLike

from lowhop_dask.api.graph import Graph, chunked
from lowhop_dask.api.labelled import Labelled
from lowhop_dask.arguments import check_epsilon, check_flag
from lowhop_dask.graph.labels import Labels
from lowhop_dask.graph.types import Lengths
from lowhop_dask.graph.validate import check_pairs, check_seed, check_vertex, check_vertices
from lowhop_dask.search.results import Distances, Path
from lowhop_dask.shortcuts import indexes
from lowhop_dask.shortcuts.engine import IndexEngine
from lowhop_dask.storage import labels as saved_labels
from lowhop_dask.storage.schema import Record, record


class ShortcutIndex(Labelled):
    """Distances and paths within a factor `1 + epsilon`, from any number of threads.

    Make one with `build_index` or `load`.

    Attributes
    ----------
    epsilon : float
        The relative error that it was built for.

    Examples
    --------
    >>> g = lh.Graph.from_edges([0, 1], [1, 2], [2.0, 3.0])
    >>> lh.build_index(g, epsilon=0.1).epsilon
    0.1
    """

    solver = IndexEngine.solver

    def __init__(self, engine: IndexEngine, epsilon: float, labels: Labels) -> None:
        self._engine, self.epsilon, self._labels = engine, epsilon, labels

    @cached_property
    def graph(self) -> Graph:
        """The index's arcs: a low hop emulator of stretch `1 + epsilon`, where the index is.

        Its number of hops is small as measured, but not proven.

        Examples
        --------
        >>> g = lh.Graph.from_edges([0, 1], [1, 2], [2.0, 3.0])
        >>> lh.distances(lh.build_index(g, epsilon=0).graph, 0).tolist()
        [0.0, 2.0, 5.0]
        """
        return Graph(self._engine.as_graph(self._labels))

    def distances(self, sources: ArrayLike, *, reverse: bool = False) -> Distances:
        """Compute the distance from the nearest source to every vertex.

        Parameters
        ----------
        sources : array_like of int
            One vertex id or several.
        reverse : bool, default False
            Measure from each vertex to the nearest source.

        Returns
        -------
        Distances
            An array by vertex id, with `inf` where there is no path.

        Raises
        ------
        InputError
            If an id is not a vertex.

        Examples
        --------
        >>> g = lh.Graph.from_edges([0, 1], [1, 2], [2.0, 3.0])
        >>> index = lh.build_index(g, epsilon=0)
        >>> index.distances([0, 2]).tolist()
        [0.0, 2.0, 0.0]
        """
        engine = self._engine.reversed() if check_flag(reverse, "reverse") else self._engine
        return engine.distances(check_vertices(sources, self.num_vertices, "sources"))

    def pair_distances(self, us: ArrayLike, vs: ArrayLike) -> Lengths:
        """Compute the distance between `us[i]` and `vs[i]`, for each i.

        Parameters
        ----------
        us, vs : array_like of int
            Vertex ids.

        Returns
        -------
        ndarray of float
            A distance for each pair, `inf` where there is no path.

        Raises
        ------
        InputError
            If an id is not a vertex, or `us` and `vs` differ in length.

        Examples
        --------
        >>> g = lh.Graph.from_edges([0, 1], [1, 2], [2.0, 3.0])
        >>> index = lh.build_index(g, epsilon=0)
        >>> index.pair_distances([0, 1], [2, 2]).tolist()
        [5.0, 3.0]
        """
        return self._engine.pair_distances(*check_pairs(us, vs, self.num_vertices))

    def path(self, s: int, t: int) -> Path:
        """Find a simple path at most `1 + epsilon` times as long as the shortest.

        Parameters
        ----------
        s, t : int
            The ids of the first and the last vertex.

        Returns
        -------
        Path
            Its `vertices`, `length` and `solver`. Empty and infinitely long if there is no path.

        Raises
        ------
        InputError
            If an id is not a vertex.

        Examples
        --------
        >>> g = lh.Graph.from_edges([0, 1], [1, 2], [2.0, 3.0])
        >>> index = lh.build_index(g, epsilon=0)
        >>> index.path(2, 0).vertices.tolist()
        [2, 1, 0]
        """
        n = self.num_vertices
        return self._engine.path(check_vertex(s, n, "s"), check_vertex(t, n, "t"))

    def __repr__(self) -> str:
        return (
            f"<lowhop ShortcutIndex: epsilon {self.epsilon}, {self.num_vertices:,} vertices, "
            f"{self._engine.num_arcs:,} arcs, core of {self._engine.core_size:,}>"
        )

    def _to_arrays(self) -> Record:
        arrays, labels = self._engine.to_arrays(), saved_labels.to_arrays(self._labels)
        return record("index", arrays=arrays, epsilon=self.epsilon, labels=labels)

    def _from_arrays(self, saved: Record) -> None:
        self.epsilon, self._labels = saved["epsilon"], saved_labels.from_arrays(saved["labels"])
        self._engine = indexes.from_arrays(saved["arrays"], len(self._labels))

    def _from_attributes(self, state: dict[str, Any]) -> None:
        self._engine, self.epsilon = state["_engine"], state["epsilon"]
        self._labels = state["_labels"]


def build_index(g: Graph, epsilon: float = 0.01, seed: int = 0) -> ShortcutIndex:
    """Build a shortcut index, on the current `Client` if there is one.

    It ends up where the graph is: whole in this process, or in pieces on the workers. It is also
    kept with the graph, where `solver="auto"` finds it.

    Parameters
    ----------
    g : Graph
        The graph, directed or not.
    epsilon : float, default 0.01
        The relative error allowed; 0 is exact.
    seed : int, default 0
        The seed of the random choices.

    Returns
    -------
    ShortcutIndex
        The index.

    Raises
    ------
    InputError
        If an argument is out of range.

    Examples
    --------
    >>> g = lh.Graph.from_edges([0, 1], [1, 2], [2.0, 3.0])
    >>> index = lh.build_index(g, epsilon=0)
    >>> index.distances([0]).tolist()
    [0.0, 2.0, 5.0]
    """
    graph, epsilon = chunked(g), check_epsilon(epsilon)
    return ShortcutIndex(indexes.build(graph, epsilon, check_seed(seed)), epsilon, graph.labels)


def index_engine(index: ShortcutIndex) -> IndexEngine:
    """What a `ShortcutIndex` wraps."""
    return index._engine
