"""`ShortcutIndex`: checked queries on an immutable hierarchy."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from lowhop_dask.graph.arrays import Array
from lowhop_dask.graph.core import Graph, check_undirected
from lowhop_dask.graph.tasks import fetch, in_process, task
from lowhop_dask.graph.validate import (
    check_epsilon,
    check_pairs,
    check_seed,
    check_vertex,
    check_vertices,
)
from lowhop_dask.search.exact import new_frontiers
from lowhop_dask.search.results import Distances, Path, labelled
from lowhop_dask.search.scratch import Pool, new_frontier
from lowhop_dask.shortcuts import lanes, routes, sweep, transit
from lowhop_dask.shortcuts.build import compact_chunks, hierarchy_task
from lowhop_dask.shortcuts.hierarchy import Hierarchy

_PAIRS_PER_TASK = 2000
_MAX_PAIR_TASKS = 64


class ShortcutIndex:
    """Answers within a factor `1 + epsilon`, from any number of threads. See `build_index`."""

    solver = "shortcuts"

    def __init__(self, hierarchy: Hierarchy, epsilon: float) -> None:
        self.epsilon = epsilon
        self.num_vertices = len(hierarchy.rank)
        self._hierarchy = hierarchy
        room = self.num_vertices, self.num_vertices + len(hierarchy.head)
        self._one_side = Pool(new_frontier, *room)
        self._two_sides = Pool(new_frontiers, *room)

    def distances(self, sources: Any) -> Distances:
        """The distance from the nearest source to every vertex."""
        sources = check_vertices(sources, self.num_vertices, "sources")
        out = np.empty(self.num_vertices)
        self._one_side.run(sweep.distances_from, self._hierarchy, sources, out)
        return labelled(out, self.solver)

    def pair_distances(self, us: Any, vs: Any) -> Array:
        """The distance between `us[i]` and `vs[i]`, for each i."""
        us, vs = check_pairs(us, vs, self.num_vertices)
        if len(us) < _PAIRS_PER_TASK:
            return self._pairs(us, vs, self.__dict__.get("_transit", transit.NO_LABELS))
        batches = np.array_split(
            np.stack([us, vs]), min(len(us) // _PAIRS_PER_TASK, _MAX_PAIR_TASKS), axis=1
        )
        with in_process():
            lengths = fetch([task(self._pairs, *batch, self._transit) for batch in batches])
        return np.concatenate(lengths)

    def path(self, s: int, t: int) -> Path:
        """A path from `s` to `t`."""
        s, t = check_vertex(s, self.num_vertices, "s"), check_vertex(t, self.num_vertices, "t")
        vertices, length = self._two_sides.run(routes.route, self._hierarchy, s, t)
        return Path(vertices, length, self.solver)

    def __repr__(self) -> str:
        return (
            f"<lowhop ShortcutIndex: epsilon {self.epsilon}, {self.num_vertices:,} vertices, "
            f"{len(self._hierarchy.head):,} arcs, core of {self._hierarchy.core_size:,}>"
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return ShortcutIndex, (self._hierarchy, self.epsilon)

    def _pairs(self, us: Array, vs: Array, labels: transit.Labels) -> Array:
        return self._two_sides.run(transit.pair_distances, self._hierarchy, labels, us, vs)

    @cached_property
    def _transit(self) -> transit.Labels:
        return self._one_side.run(transit.label, self._hierarchy)

    def _rows(self, sources: Array, targets: Array | None, out: Array) -> None:
        """Write a block of the distance matrix."""
        ranks = self._hierarchy.rank if targets is None else self._hierarchy.rank[targets]
        self._sweep(
            sources, lambda swept, batch, inf: lanes.copy_rows(swept, inf, ranks, out[batch])
        )

    def _sweep(self, sources: Array, use: Callable[[Array, slice, float], None]) -> None:
        """Sweep the sources a batch at a time, and lend `use` the lanes and their infinity."""

        def sweep_all(swept: Array) -> None:
            for start in range(0, len(sources), swept.shape[1]):
                batch = slice(start, start + swept.shape[1])
                arguments = self._hierarchy, self._lane_weights, sources[batch], swept
                self._one_side.run(lanes.sweep_lanes, *arguments)
                use(swept, batch, self._lane_weights.infinity)

        self._lanes.run(sweep_all)

    @cached_property
    def _lane_weights(self) -> lanes.LaneWeights:
        return lanes.lane_weights(self._hierarchy)

    @cached_property
    def _lanes(self) -> Pool[Array]:
        return Pool(lanes.new_lanes, self.num_vertices, self._lane_weights.weight.dtype)


def build_index(g: Graph, epsilon: float = 0.01, seed: int = 0) -> ShortcutIndex:
    """Build a shortcut index of an undirected graph, on the current `Client` if there is one.

    The index is also kept with the graph, where `solver="auto"` finds it.
    """
    check_undirected(g, "a shortcut index")
    epsilon, seed = check_epsilon(epsilon), check_seed(seed)
    chunks, position = compact_chunks(g._chunks, g.num_vertices, seed)
    hierarchy = fetch([hierarchy_task(chunks, position, g.num_vertices, epsilon)], "index")[0]
    index = ShortcutIndex(hierarchy, epsilon)
    kept_indexes(g)[epsilon] = index
    return index


def kept_indexes(graph: Graph) -> dict[float, ShortcutIndex]:
    """The indexes of a graph, by epsilon."""
    return graph._keep("indexes", dict)
