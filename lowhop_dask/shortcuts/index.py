"""`ShortcutIndex` and `build_index`: the checked face of the index, wherever it is held."""

import os
from typing import Any

from lowhop_dask.graph import store
from lowhop_dask.graph.arrays import Array
from lowhop_dask.graph.core import Graph, check_undirected
from lowhop_dask.graph.labels import Labelled, Labels
from lowhop_dask.graph.tasks import fetch_one, task
from lowhop_dask.graph.validate import (
    check_epsilon,
    check_pairs,
    check_seed,
    check_vertex,
    check_vertices,
)
from lowhop_dask.search.results import Distances, Path
from lowhop_dask.shortcuts.build import compact_chunks, contract_tree
from lowhop_dask.shortcuts.contraction import Remainder, Removed
from lowhop_dask.shortcuts.partitioned import PartitionedIndex, whole_index
from lowhop_dask.shortcuts.pieces import make_piece
from lowhop_dask.shortcuts.whole import WholeIndex


class ShortcutIndex(Labelled):
    """Answers within a factor `1 + epsilon`, from any number of threads. See `build_index`."""

    solver = WholeIndex.solver

    def __init__(
        self, engine: WholeIndex | PartitionedIndex, epsilon: float, labels: Labels
    ) -> None:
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

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write the index and its labels to a folder, for `load`."""
        engine = self._engine
        arrays = engine.hierarchy if isinstance(engine, WholeIndex) else engine.tree
        store.save(
            folder, "index", arrays=arrays, epsilon=self.epsilon, labels=self._labels.packed()
        )

    def __repr__(self) -> str:
        return (
            f"<lowhop ShortcutIndex: epsilon {self.epsilon}, {self.num_vertices:,} vertices, "
            f"{self._engine.num_arcs:,} arcs, core of {self._engine.core_size:,}>"
        )


def build_index(g: Graph, epsilon: float = 0.01, seed: int = 0) -> ShortcutIndex:
    """Build a shortcut index of an undirected graph, on the current `Client` if there is one.

    It ends up where the graph is: whole in this process, or in pieces on the workers. It is also
    kept with the graph, where `solver="auto"` finds it.
    """
    n = check_undirected(g, "a shortcut index").num_vertices
    epsilon, seed = check_epsilon(epsilon), check_seed(seed)
    keep = _removed if g._is_local else make_piece
    tree = contract_tree(*compact_chunks(g._chunks, n, seed), n, epsilon, keep)
    if g._is_local:
        removed = [part for level in tree.levels for part in level]
        engine = fetch_one(task(whole_index, removed, tree.tops, n, tree.table_size))
    else:
        engine = PartitionedIndex(tree, n)
    kept_indexes(g)[epsilon] = index = ShortcutIndex(engine, epsilon, g._labels)
    return index


def kept_indexes(graph: Graph) -> dict[float, ShortcutIndex]:
    """The indexes of a graph, by epsilon."""
    return graph._keep("indexes", dict)


def _removed(node: tuple[Removed, Remainder]) -> Removed:
    return node[0]
