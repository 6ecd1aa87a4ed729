"""Which solver answers a call.

`"auto"` answers by exact searches at first. It builds an index once the searches already run on a
graph, plus those that the call needs, take about as much work as building one. It keeps searching
on graphs that an index would not make faster. Work is counted, not timed.
"""

import math

from lowhop_dask.arguments import DistanceSolver
from lowhop_dask.emulator.low_hop import EmulatorWalks, kept_emulator
from lowhop_dask.errors import InputError
from lowhop_dask.graph.chunked import ChunkedGraph
from lowhop_dask.search.engine import Engine
from lowhop_dask.search.exact import Searcher
from lowhop_dask.search.regional import searcher_of
from lowhop_dask.search.results import Path
from lowhop_dask.shortcuts.changes.ancestors import GuidingIndex, work_on
from lowhop_dask.shortcuts.indexes import build, kept_indexes

SMALL_GRAPH = 2000  # vertices; a search of fewer takes as long as the call around it
_SEARCHES_PER_INDEX = 40  # whole searches; a round figure for the time of a build on roads
_LARGEST_USEFUL_CORE = 0.8  # of the vertices; by judgement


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
    searcher = searcher_of(graph)
    work = searches + (work_on(graph) if graph.is_local else searcher.work.searches)
    if (
        work >= _SEARCHES_PER_INDEX
        and graph.num_vertices >= SMALL_GRAPH
        and not searcher.is_shallow
    ):
        build(graph, epsilon)
        return engine_for(graph, epsilon, solver, searches)
    return searcher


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
