"""Which solver answers a call.

`"auto"` answers by exact searches at first. It builds an index once the searches already run on a
graph, plus those that the call needs, take about as much work as building one. It keeps searching
on graphs that an index would not make faster. Work is counted, not timed.
"""

import math
from typing import NamedTuple, Self, cast

import numpy as np

from lowhop_dask.arguments import DistanceSolver
from lowhop_dask.emulator.low_hop import EmulatorWalks, kept_emulator
from lowhop_dask.errors import InputError
from lowhop_dask.graph.chunked import ChunkedGraph
from lowhop_dask.graph.types import Vertices
from lowhop_dask.measures.routes.router import Router
from lowhop_dask.measures.routes.shortcuts import without_free_cycles
from lowhop_dask.measures.totals import totals_by
from lowhop_dask.search.engine import Engine, RowSolver
from lowhop_dask.search.exact import HEAP_COST, Searcher
from lowhop_dask.search.regional import searcher_of
from lowhop_dask.search.results import Path
from lowhop_dask.shortcuts.changes.ancestors import GuidingIndex, work_on
from lowhop_dask.shortcuts.indexes import build, exact_index, kept_indexes
from lowhop_dask.shortcuts.query.whole import WholeIndex

SMALL_GRAPH = 2000  # vertices; a search of fewer takes as long as the call around it
_SEARCHES_PER_INDEX = 40  # whole searches; a round figure for the time of a build on roads
_LARGEST_USEFUL_CORE = 0.8  # of the vertices; by judgement
_SAMPLED_SOURCES = 4  # searches that show how far a cutoff reaches; by judgement
_INDEXED_ROW, _INDEXED_ENTRY = 1500, 0.2  # rough costs, in vertices of a whole search
_WORK_PER_TASK = 1_000_000  # vertices of a whole search, to dwarf a task's overhead; by judgement
_ROUTE_INDEX = "index for routes"


def engine_for(
    graph: ChunkedGraph,
    epsilon: float,
    solver: DistanceSolver,
    searches: float,
    reverse: bool = False,
) -> Engine:
    """The engine for a checked call that would otherwise take this many whole searches."""
    if reverse:
        return engine_for(graph, epsilon, solver, searches).reversed()
    if solver == "search":
        return searcher_of(graph)
    if solver == "emulator":
        return EmulatorWalks(kept_emulator(graph))
    kept = kept_indexes(graph)
    usable = [built_for for built_for in list(kept) if built_for <= epsilon]
    if usable:
        index = kept[max(usable)]
        is_faster = index.core_size <= _LARGEST_USEFUL_CORE * graph.num_vertices
        return index if is_faster or solver == "shortcuts" else searcher_of(graph)
    if solver == "shortcuts":
        return build(graph, epsilon)
    if _pays_to_build(graph, searches):
        build(graph, epsilon)
        return engine_for(graph, epsilon, solver, searches)
    return searcher_of(graph)


def router_for(
    graph: ChunkedGraph, searches: float, reverse: bool, solver: DistanceSolver = "auto"
) -> Router:
    """Exact routes for a call of this many whole searches. This process holds the whole graph."""
    if solver == "emulator":
        raise InputError("along needs exact routes, which solver 'emulator' does not give")
    local, router = graph.in_this_process(), None
    has_index = 0.0 in kept_indexes(graph) or _ROUTE_INDEX in local.derived
    is_worth_it = (
        solver == "auto" and searches > 0 and (has_index or _pays_to_build(local, searches))
    )
    if solver == "shortcuts" or is_worth_it:
        router = local.keep(("indexed routes", reverse), lambda: _indexed_router(local, reverse))
    if router is not None:
        return router
    if solver == "shortcuts":
        raise InputError("the weights range too widely for routes by an index; use solver 'search'")
    Searcher.of(local).work.searches += max(searches, 0)
    return local.keep(("searched routes", reverse), lambda: Router.by_searches(local, reverse))


class Reach(NamedTuple):
    """What a few searches within a cutoff show of the rest."""

    spared: float  # the whole searches that an index would save; it may be negative
    batch_size: int  # the sources for one task of searches

    @classmethod
    def of(
        cls, graph: ChunkedGraph, starts: Vertices, width: int, cutoff: float, reverse: bool
    ) -> Self:
        """For rows of this many distances."""
        searcher = searcher_of(graph, reverse)
        work = float(graph.num_vertices)  # a search in rounds visits whole regions
        if searcher.portable() is not None and cutoff < math.inf:
            sample = starts[:: len(starts) // _SAMPLED_SOURCES + 1]
            reached = totals_by(searcher, sample, cutoff, with_inverse=False).reached
            work = HEAP_COST * float(reached.mean()) if len(sample) else 1.0
        spared = (work - _INDEXED_ROW - _INDEXED_ENTRY * width) * len(starts)
        return cls(spared / max(graph.num_vertices, 1), int(_WORK_PER_TASK / max(work, 1)) + 1)

    def engine(self, graph: ChunkedGraph, reverse: bool) -> Engine:
        """Bounded searches, or an exact index if its rows cost less."""
        if self.spared > 0:
            return engine_for(graph, 0.0, "auto", self.spared, reverse)
        return searcher_of(graph, reverse)

    def batches(self, solver: RowSolver, starts: Vertices, width: int) -> list[Vertices]:
        """The sources of each task."""
        if solver.solver != Searcher.solver:
            return solver.batches(starts, width)
        return np.split(starts, range(self.batch_size, len(starts), self.batch_size))


def engine_within(
    graph: ChunkedGraph, epsilon: float, solver: DistanceSolver, cutoff: float, reverse: bool
) -> Engine:
    """The engine for the distances from one set of sources, which a cutoff makes exact."""
    if cutoff == math.inf:
        return engine_for(graph, epsilon, solver, 1, reverse)
    if solver not in ("auto", "search"):
        raise InputError(f"a cutoff needs solver 'auto' or 'search', not {solver!r}")
    return searcher_of(graph, reverse)


def error_of(graph: ChunkedGraph, engine: Engine, epsilon: float) -> float:
    """The ε that an engine from `engine_for` really has."""
    built = [built_for for built_for in kept_indexes(graph) if built_for <= epsilon]
    return 0.0 if engine.solver == Searcher.solver else max(built)


def route(graph: ChunkedGraph, s: int, t: int, epsilon: float, solver: DistanceSolver) -> Path:
    """One path. Where `"auto"` would search a changed graph, an older index may guide it."""
    engine = engine_for(graph, epsilon, solver, searches=0)
    if solver == "auto" and engine.solver == Searcher.solver and (guide := GuidingIndex.of(graph)):
        return guide.path(s, t, epsilon)
    return engine.path(s, t)


def is_better_turned(num_sources: int, num_targets: int) -> bool:
    """Whether to search a table from its targets. Each search costs far more than each end."""
    return 0 < 2 * num_targets < num_sources


def _pays_to_build(graph: ChunkedGraph, searches: float) -> bool:
    searcher = searcher_of(graph)
    work = searches + (work_on(graph) if graph.is_local else searcher.work.searches)
    is_large = work >= _SEARCHES_PER_INDEX and graph.num_vertices >= SMALL_GRAPH
    return is_large and not searcher.is_shallow


def _indexed_router(graph: ChunkedGraph, reverse: bool) -> Router | None:
    index = graph.keep(
        _ROUTE_INDEX, lambda: (one := without_free_cycles(graph)) and exact_index(one)
    )
    return None if index is None else Router.by_index(graph, cast(WholeIndex, index), reverse)
