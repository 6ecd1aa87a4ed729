"""What a changed graph inherits: older indexes as guides, and the work towards a new one."""

from typing import NamedTuple, cast

import numpy as np

from lowhop_dask.graph.adjacency import Adjacency
from lowhop_dask.graph.chunked import ChunkedGraph
from lowhop_dask.graph.types import Indices, Vertex, Vertices
from lowhop_dask.search.bidirectional import start_at
from lowhop_dask.search.exact import Searcher
from lowhop_dask.search.results import Path
from lowhop_dask.search.scratch import Frontier, Pool, clear
from lowhop_dask.search.walks import path_arcs, to_root, total
from lowhop_dask.shortcuts.changes.guided import Estimates, a_star, least_ratio, new_scratch
from lowhop_dask.shortcuts.hierarchy import Sides
from lowhop_dask.shortcuts.indexes import kept_indexes
from lowhop_dask.shortcuts.query.sweep import cross_top, search_upward
from lowhop_dask.shortcuts.query.whole import WholeIndex

_KEPT = 2  # indexes: a road that is opened again makes the last useless, but not the one before
_ROUNDING = 1e-12  # relative; a margin for the error of sums of floats

# These are rough figures for road graphs, and affect only the speed.
_WEAKEST_RATIO = 0.8  # of new weights to old; lower estimates guide worse than a plain search
_NEAR = 64  # vertices that a plain search reaches in the time that the estimates take to set up
_SCAN_COST = 8  # vertices that the bucket queue scans in the time that A* takes for one


class Ancestor(NamedTuple):
    """An older graph with an index."""

    sides: Sides
    epsilon: float
    graph: Adjacency
    is_integral: bool
    old_id: Vertices  # of each vertex of the new graph


def inherit(new: ChunkedGraph, old: ChunkedGraph, old_ids: Indices | None = None) -> None:
    """Make `new` a later state of `old`, in which its vertices had `old_ids`, or -1."""
    new.derived["searches"] = work_on(old)
    if not (old.is_local and new.is_local):
        return
    ancestors: list[Ancestor] = old.derived.get("ancestors", [])
    if indexes := kept_indexes(old):
        epsilon, same = min(indexes), np.arange(old.num_vertices, dtype=Vertex)
        index = cast(WholeIndex, indexes[epsilon]).sides  # as every index in this process is
        own = Ancestor(index, epsilon, old.forward(), old.has_integer_weights, same)
        ancestors, new.derived["searches"] = [own, *ancestors][:_KEPT], 0.0
    if old_ids is not None:
        is_known = bool((old_ids >= 0).all())
        ancestors = [one._replace(old_id=one.old_id[old_ids]) for one in ancestors if is_known]
    new.derived["ancestors"] = ancestors


def work_on(graph: ChunkedGraph) -> float:
    """The searches in this process that no index has served, on a graph and its earlier states."""
    searcher = graph.derived.get("searcher")
    return graph.derived.get("searches", 0.0) + (searcher.work.searches if searcher else 0.0)


class GuidingIndex:
    """One ancestor's index, for one graph."""

    solver = "guided"

    def __init__(self, searcher: Searcher, ancestor: Ancestor, ratio: float) -> None:
        self.searcher, self._ancestor, self._ratio = searcher, ancestor, ratio
        index = ancestor.sides.forward
        self._rank_of = index.rank[ancestor.old_id]
        sizes = searcher.num_vertices, len(searcher.forward.head), len(index.rank), len(index.head)
        self._scratch = Pool(new_scratch, *sizes)
        self._credit = 2  # searches that may still be given up, beyond those that have ended

    @classmethod
    def of(cls, graph: ChunkedGraph) -> "GuidingIndex | None":
        """By the latest ancestor whose distances still bound this graph's closely."""

        def find() -> GuidingIndex | None:
            for ancestor in graph.derived.get("ancestors", ()):
                ratio = least_ratio(ancestor.graph, graph.forward(), ancestor.old_id)
                if _WEAKEST_RATIO <= ratio < np.inf:
                    return cls(Searcher.of(graph), ancestor, ratio)
            return None

        return graph.keep("guide", find)

    def path(self, source: int, target: int, epsilon: float) -> Path:
        """A path within 1+ε."""
        found = None
        if self._credit > 0 and self.searcher.route_work(source, target, _NEAR) >= _NEAR:
            found = self._scratch.run(self._search, source, target, self._scale(epsilon))
            self._credit += 1 if found else -2
        return found or self.searcher.path(source, target)

    def _scale(self, epsilon: float) -> float:
        scale = self._ratio * (1 + epsilon) / (1 + self._ancestor.epsilon)
        # Whole numbers that are not scaled need no margin, and their ties stay ties.
        return scale if scale == 1 and self._ancestor.is_integral else scale * (1 - _ROUNDING)

    def _search(
        self, source: int, target: int, scale: float, scratch: tuple[Frontier, Estimates]
    ) -> Path | None:
        (ahead, estimates), (index, backward) = scratch, self._ancestor.sides
        graph = self.searcher.forward
        behind, n = estimates.side, self.searcher.num_vertices
        start_at(behind, int(self._rank_of[target]))
        num_behind = search_upward(backward, behind, 1, index.top_size)
        cross_top(backward, behind, num_behind)
        has_ended, num_ahead, num_scans = a_star(
            graph, index, self._rank_of, scale, source, target, n // 2, ahead, estimates
        )
        is_reached = ahead.distance[target] < np.inf
        clear(ahead, num_ahead)
        clear(behind, num_behind)
        behind.distance[: index.top_size] = np.inf
        self.searcher.work.searches += _SCAN_COST * num_scans / n
        if not has_ended:
            return None
        if not is_reached:
            return Path(np.empty(0, np.int64), np.inf, self.solver)
        vertices = to_root(ahead.parent, target)[::-1].copy()
        return Path(vertices, total(graph.weight[path_arcs(graph, vertices)]), self.solver)
