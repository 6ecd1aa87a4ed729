"""Queries on a hierarchy that sits whole in this process. Safe to use from several threads."""

import math
from collections.abc import Callable
from functools import cached_property
from itertools import pairwise

import numpy as np

from lowhop_dask.graph.edges import take
from lowhop_dask.graph.types import Indices, Lengths, Reals, Vertex, Vertices
from lowhop_dask.runtime.schedulers import in_process
from lowhop_dask.runtime.tasks import Handle, fetch, task
from lowhop_dask.search.decay import Decay, add_decayed
from lowhop_dask.search.exact import new_frontiers
from lowhop_dask.search.results import Distances, Path, labelled
from lowhop_dask.search.scratch import Pool, new_frontier
from lowhop_dask.search.totals import Lanes, Totals, add_lanes
from lowhop_dask.shortcuts import saved
from lowhop_dask.shortcuts.arcs import of_hierarchy
from lowhop_dask.shortcuts.engine import IndexEngine
from lowhop_dask.shortcuts.hierarchy import Hierarchy, Sides
from lowhop_dask.shortcuts.query import lanes, routes, sweep, transit
from lowhop_dask.storage.schema import Record

_PAIRS_PER_TASK = 2000  # fewer take less time than to start a task; by judgement
_PATH_VERTICES = 4_000_000  # of one task, if a route has about √n; by judgement
_MAX_PAIR_TASKS = 64  # enough for the cores of one machine; by judgement
_RANKS_PER_PAIR = 4  # finding access nodes for this many costs about what they save on one pair
_UPPER_SHARE = 32  # access nodes for one rank in this many cost little, and save half of the time
_TARGET_SHARE = 32  # with more targets than one vertex in this many, a whole sweep costs as little
# Entries, and rows; fewer take less time than to start a task; by judgement.
_SHORT_ROW, _SHORT_ROWS_PER_TASK = 2000, 128


class WholeIndex(IndexEngine):
    """An immutable hierarchy, and pools of the scratch that its kernels need."""

    def __init__(self, hierarchy: Hierarchy, backward: Hierarchy | None = None) -> None:
        self.sides = Sides(hierarchy, backward or hierarchy)
        self.hierarchy, self.num_vertices = hierarchy, len(hierarchy.rank)
        self.num_arcs, self.core_size = len(hierarchy.head), hierarchy.core_size
        self.is_directed = self.sides.is_directed
        self.most_pairs = _PATH_VERTICES // (math.isqrt(self.num_vertices) + 1)
        self._pairs_asked, self._transit = 0, (0, (transit.NO_ACCESS_NODES,) * 2)
        self._last_targets: tuple[Vertices, lanes.Sweep, Indices] | None = None
        room = self.num_vertices, self.num_vertices + self.num_arcs
        self._one_side = Pool(new_frontier, *room)
        self._two_sides = Pool(new_frontiers, *room)

    def reversed(self) -> "WholeIndex":
        """The index of the reversed graph, which shares the arrays."""
        return self._reversed if self.sides.is_directed else self

    def distances(self, sources: Vertices) -> Distances:
        """The distance from the nearest source to every vertex."""
        out = np.empty(self.num_vertices)
        self._one_side.run(sweep.distances_from, *self.sides, sources, out)
        return labelled(out, self.solver)

    def path(self, source: int, target: int) -> Path:
        """A simple path of the input."""
        return self.paths(np.array([source], Vertex), np.array([target], Vertex))[0]

    def paths(self, sources: Vertices, targets: Vertices) -> list[Path]:
        """They are slices of one array."""
        first, vertices, lengths = self._two_sides.run(routes.routes, self.sides, sources, targets)
        spans = zip(pairwise(first.tolist()), lengths.tolist(), strict=True)
        return [Path(vertices[start:stop], length, self.solver) for (start, stop), length in spans]

    def pair_distances(self, us: Vertices, vs: Vertices) -> Lengths:
        """The distance of each pair."""
        self._pairs_asked += len(us)
        access = self._access_nodes()
        if len(us) < _PAIRS_PER_TASK:
            return self._pairs(us, vs, access)
        batches = np.array_split(
            np.stack([us, vs]), min(len(us) // _PAIRS_PER_TASK, _MAX_PAIR_TASKS), axis=1
        )
        with in_process():
            return np.concatenate(fetch([task(self._pairs, *batch, access) for batch in batches]))

    def rows(self, sources: Vertices, targets: Vertices | None, out: Lengths) -> None:
        """Write the rows of the distance matrix for a batch of sources."""
        down, rows = self._sweep_to(targets)
        self._sweep(
            down,
            sources,
            lambda swept, batch: lanes.copy_rows(swept, down.infinity, rows, out[batch]),
        )

    def totals(self, sources: Vertices, cutoff: float, with_inverse: bool) -> Totals:
        """Several sources share a sweep."""
        if len(sources) == 1:
            return super().totals(sources, cutoff, with_inverse)
        found, down = Totals.zeros(len(sources)), self._whole_sweep
        limit = min(cutoff, math.nextafter(down.infinity, 0))
        self._sweep(
            down,
            sources,
            lambda swept, batch: add_lanes(swept, limit, with_inverse, take(found, batch)),
        )
        return found

    def decayed_sums(self, sources: Vertices, decay: Decay) -> Reals:
        """Several sources share a sweep."""
        sums, down = decay.zeros(len(sources)), self._whole_sweep
        decay = decay._replace(cutoff=min(decay.cutoff, math.nextafter(down.infinity, 0)))

        def add(swept: Lanes, batch: slice) -> None:
            own = sums if decay.spreads else sums[batch]
            add_decayed(swept, self.hierarchy.vertex, sources[batch], decay, own)

        self._sweep(down, sources, add)
        return sums

    def weighted_sums(self, sources: Vertices, weights: Reals) -> Reals:
        """Several sources share a sweep."""
        sums, down = np.zeros((3, self.num_vertices)), self._whole_sweep

        def add(swept: Lanes, batch: slice) -> None:
            columns = np.zeros((2, swept.shape[1]))
            columns[:, : len(weights[batch])] = weights[batch].T
            lanes.add_weighted(
                swept, math.nextafter(down.infinity, 0), columns[0], columns[1], sums
            )

        self._sweep(down, sources, add)
        return sums.take(self.hierarchy.rank, axis=1)

    def arcs(self) -> list[Handle]:
        """One chunk."""
        return [of_hierarchy(self.sides, self.hierarchy.vertex)]

    def to_arrays(self) -> Record:
        """The record of the hierarchy."""
        return saved.sides_to_arrays(self.sides)

    def __reduce__(self) -> tuple[object, ...]:
        return WholeIndex, tuple(self.sides)

    def _rows_per_task(self, num_sources: int, width: int) -> int:
        if len(self.hierarchy.table) and width <= _SHORT_ROW:
            return _SHORT_ROWS_PER_TASK
        return super()._rows_per_task(num_sources, width)

    def _sweep(
        self, down: lanes.Sweep, sources: Vertices, use: Callable[[Lanes, slice], None]
    ) -> None:
        """Sweep the sources a batch at a time, and lend `use` the lanes."""

        def sweep_all(swept: Lanes) -> None:
            for start in range(0, len(sources), swept.shape[1]):
                batch = slice(start, start + swept.shape[1])
                self._one_side.run(lanes.sweep_lanes, self.hierarchy, down, sources[batch], swept)
                use(swept, batch)

        self._lanes.run(sweep_all)

    def _sweep_to(self, targets: Vertices | None) -> tuple[lanes.Sweep, Indices]:
        """A sweep that reaches the targets, and their rows. A table's batches share the last."""
        if targets is None or _TARGET_SHARE * len(targets) > self.num_vertices:
            return self._whole_sweep, self.hierarchy.rank[... if targets is None else targets]
        last = self._last_targets
        if last is None or not np.array_equal(last[0], targets):
            arguments = self.sides.backward, self._whole_sweep, targets
            last = targets.copy(), *self._one_side.run(lanes.restricted_sweep, *arguments)
            self._last_targets = last
        return last[1:]

    def _pairs(
        self, us: Vertices, vs: Vertices, access: tuple[transit.AccessNodes, ...]
    ) -> Lengths:
        return self._two_sides.run(transit.pair_distances, *self.sides, *access, us, vs)

    def _access_nodes(self) -> tuple[transit.AccessNodes, ...]:
        """Each side's access nodes, for about as many ranks as the pairs so far have paid for."""
        n, paid = self.num_vertices, _RANKS_PER_PAIR * self._pairs_asked
        upper = min(self.hierarchy.top_size + n // _UPPER_SHARE, n)
        wanted = max(count for count in (0, upper, n) if count <= paid)
        if wanted > self._transit[0]:
            self._transit = wanted, self._two_sides.run(transit.label_sides, self.sides, wanted)
        return self._transit[1]

    @cached_property
    def _reversed(self) -> "WholeIndex":
        return WholeIndex(*self.sides.turned())

    @cached_property
    def _whole_sweep(self) -> lanes.Sweep:
        return lanes.whole_sweep(self.sides)

    @cached_property
    def _lanes(self) -> Pool[Lanes]:
        return Pool(lanes.new_lanes, self.num_vertices, self._whole_sweep.weight.dtype)
