"""The exact routes of one graph, by an index or by searches, for batches of origins."""

from typing import NamedTuple, Self

import numpy as np

from lowhop_dask.graph.adjacency import Adjacency, tails
from lowhop_dask.graph.arc_values import arc_numbers, sorted_arcs
from lowhop_dask.graph.chunked import ChunkedGraph
from lowhop_dask.graph.types import Amounts, Indices, Lengths, Reals, Vertex, Vertices
from lowhop_dask.measures.routes import shortcuts
from lowhop_dask.measures.routes.trees import Ends, Halves, add_trips, sum_along
from lowhop_dask.runtime.tasks import fetch, lazy_calls, merge_tree
from lowhop_dask.search.bounded import Pairs, Targets, find_pairs
from lowhop_dask.search.engine import RowSolver
from lowhop_dask.search.exact import Searcher
from lowhop_dask.search.scratch import Frontier, Pool, new_frontier
from lowhop_dask.shortcuts.construct.links import INPUT_EDGE
from lowhop_dask.shortcuts.query.whole import WholeIndex

# Origins for one task, which makes a whole vector of loads; by judgement.
_SEARCHED_ORIGINS, _INDEXED_ORIGINS = 16, 128


class Trees(NamedTuple):
    """What a task needs to grow trees."""

    halves: Halves
    rank: Vertices  # of each vertex
    scratch: Pool[Frontier]

    @classmethod
    def of(cls, halves: Halves, rank: Vertices) -> Self:
        """With scratch for any number of threads."""
        return cls(halves, rank, Pool(new_frontier, len(rank), len(halves.up.head)))

    def ranked(self, ends: Ends) -> Ends:
        """Pairs of vertices as the kernels take them."""
        origin, first, destination = ends
        return Ends(self.rank[origin], first.astype(np.int64), self.rank.take(destination))


class Router(NamedTuple):
    """The `trees`, and how their halves stand for the graph's sorted arcs."""

    trees: Trees
    solver: str
    parts: Indices  # of the shortcuts
    leaves: Indices  # the halves that are arcs of the graph
    arcs: Indices  # the one that each of those is

    @classmethod
    def by_searches(cls, graph: ChunkedGraph, reverse: bool) -> Self:
        """With `reverse`, trees grow from the destinations."""
        up, n = graph.backward() if reverse else graph.forward(), graph.num_vertices
        trees = Trees.of(Halves(up, np.empty(0), n), np.arange(n, dtype=Vertex))
        arcs = arc_numbers(graph, *(tails(up.first_out), up.head)[:: -1 if reverse else 1])
        leaves = np.flatnonzero(arcs >= 0)  # NetworkX's loops are still there
        return cls(trees, Searcher.solver, np.empty((0, 3), Vertex), leaves, arcs[leaves])

    @classmethod
    def by_index(cls, graph: ChunkedGraph, index: WholeIndex, reverse: bool) -> Self:
        """From an exact index of the graph `without_free_cycles`."""
        up, down = index.sides.turned(reverse)
        halves = Halves(Adjacency(up.first_out, up.head, up.weight), down.weight, up.core_size)
        ways = (up.weight, down.weight), (up.via, down.via)
        parts = shortcuts.find_parts(up.first_out, up.head, *ways)
        leaves = np.flatnonzero(
            (np.append(*ways[0]) < np.inf) & (np.append(*ways[1]) == INPUT_EDGE)
        )
        lower, upper = up.vertex[tails(up.first_out)], up.vertex[up.head]
        ends = np.append(lower, upper)[leaves], np.append(upper, lower)[leaves]
        arcs = arc_numbers(graph, *ends[:: -1 if reverse else 1])
        return cls(Trees.of(halves, up.rank), index.solver, parts, leaves, arcs)

    @property
    def num_halves(self) -> int:
        """The arcs up, and any down."""
        return len(self.trees.halves.up.head) + len(self.trees.halves.down_weight)

    def on_halves(self, columns: list[Reals]) -> Reals:
        """Columns of values by arc, as a row for each half."""
        values = np.zeros((self.num_halves, len(columns)))
        values[self.leaves] = np.column_stack(columns)[self.arcs]
        shortcuts.sum_onto_shortcuts(self.parts, values)
        return values

    def loads(self, graph: ChunkedGraph, ends: Ends, amounts: Amounts) -> tuple[Amounts, float]:
        """The load on each arc, and the amount that has no route."""
        size = _SEARCHED_ORIGINS if self.solver == Searcher.solver else _INDEXED_ORIGINS
        calls = []
        for start in range(0, max(len(ends.origin), 1), size):
            first = ends.first[start : start + size + 1]
            pairs = slice(first[0], first[-1])
            own = ends.origin[start : start + size], first - first[0], ends.destination[pairs]
            calls.append((*own, amounts[pairs]))
        found = merge_tree(np.add, lazy_calls(_batch_loads, calls, self.trees, self.num_halves))
        load = fetch([found], "loads")[0].copy()
        shortcuts.unpack_loads(self.parts, load)
        by_arc = np.bincount(self.arcs, load[self.leaves], len(sorted_arcs(graph).head))
        return by_arc.astype(float), float(load[-1])


class RouteSums(RowSolver):
    """Tables of sums along the routes. A table of pairs has a column for each of the values."""

    def __init__(self, router: Router, columns: list[Reals]) -> None:
        self._trees, self._values = router.trees, router.on_halves(columns)
        self.solver, self.num_vertices = router.solver, len(router.trees.rank)

    def rows(self, sources: Vertices, targets: Vertices | None, out: Lengths) -> None:
        """The sums of the only column."""
        out[:] = self._sums(sources, targets)[:, :, 0]

    def pairs_within(self, sources: Vertices, targets: Targets, cutoff: float) -> Pairs:
        """The first column must be the weights. Searches find the pairs within a cutoff first."""
        if cutoff < np.inf and self.solver == Searcher.solver:
            up = self._trees.halves.up
            row, column, _ = self._trees.scratch.run(find_pairs, up, sources, targets, cutoff)[0]
            ends = column if targets.vertices is None else targets.vertices[column]
            first = np.searchsorted(row, np.arange(len(sources) + 1))
            return Pairs(row, column, self._sums_of(Ends(sources, first, ends), cutoff))
        return Pairs.within(self._sums(sources, targets.vertices), cutoff)

    def _sums(self, sources: Vertices, targets: Vertices | None) -> Reals:
        ends = every_pair(sources, np.arange(self.num_vertices) if targets is None else targets)
        width = self.num_vertices if targets is None else len(targets)
        return self._sums_of(ends, np.inf).reshape(len(sources), width, self._values.shape[1])

    def _sums_of(self, ends: Ends, cutoff: float) -> Reals:
        trees, out = self._trees, np.empty((len(ends.destination), self._values.shape[1]))
        trees.scratch.run(sum_along, trees.halves, trees.ranked(ends), cutoff, self._values, out)
        return out


def every_pair(origins: Vertices, destinations: Vertices) -> Ends:
    """Row by row."""
    first = np.arange(len(origins) + 1) * len(destinations)
    return Ends(origins, first, np.tile(destinations, len(origins)))


def _batch_loads(
    origin: Vertices,
    first: Indices,
    destination: Vertices,
    amounts: Amounts,
    trees: Trees,
    size: int,
) -> Amounts:
    """The load on each half, and after those the amount that has no route."""
    load, ends = np.zeros(size + 1), trees.ranked(Ends(origin, first, destination))
    amounts = np.require(amounts, requirements=["C", "W"])
    load[-1] = trees.scratch.run(add_trips, trees.halves, ends, amounts, load)
    return load
