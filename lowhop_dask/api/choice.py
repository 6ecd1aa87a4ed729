"""Which solver answers a call.

`"auto"` answers by exact searches at first. It builds an index once the searches already run on a
graph, plus those that the call needs, take about as much work as building one. It keeps searching
on graphs that an index would not make faster. Work is counted, not timed, so the same calls get
the same answers on any machine.
"""

from typing import Literal, TypeAlias, get_args

from lowhop_dask.emulator.low_hop import EmulatorWalks, kept_emulator
from lowhop_dask.graph.chunked import ChunkedGraph
from lowhop_dask.search.engine import Engine
from lowhop_dask.search.exact import Searcher
from lowhop_dask.search.regional import RegionSearcher
from lowhop_dask.shortcuts.indexes import build, kept_indexes

DistanceSolver: TypeAlias = Literal["auto", "search", "shortcuts", "emulator"]
PathSolver: TypeAlias = DistanceSolver | Literal["flow"]
DISTANCE_SOLVERS: tuple[DistanceSolver, ...] = get_args(DistanceSolver)
PATH_SOLVERS: tuple[PathSolver, ...] = (*DISTANCE_SOLVERS, "flow")

SMALL_GRAPH = 2000  # vertices; a search of fewer takes as long as the call around it
_SEARCHES_PER_INDEX = 40
_LARGEST_USEFUL_CORE = 0.8  # as a share of the vertices


def engine_for(
    graph: ChunkedGraph, epsilon: float, solver: DistanceSolver, searches: int
) -> Engine:
    """The engine for a checked call that would otherwise take this many whole searches."""
    if solver == "search":
        return _searcher(graph)
    if solver == "emulator":
        return EmulatorWalks(kept_emulator(graph))
    kept = kept_indexes(graph)
    usable = [built_for for built_for in list(kept) if built_for <= epsilon]
    if usable:
        index = kept[max(usable)]
        is_faster = index.core_size <= _LARGEST_USEFUL_CORE * graph.num_vertices
        return index if is_faster or solver == "shortcuts" else _searcher(graph)
    if solver == "shortcuts":
        return build(graph, epsilon)
    searcher = _searcher(graph)
    can_gain = not graph.directed and graph.num_vertices >= SMALL_GRAPH
    if can_gain and searcher.searches + searches >= _SEARCHES_PER_INDEX and not searcher.is_shallow:
        build(graph, epsilon)
        return engine_for(graph, epsilon, solver, searches)
    return searcher


def _searcher(graph: ChunkedGraph) -> Searcher | RegionSearcher:
    return Searcher.of(graph) if graph.is_local else RegionSearcher.of(graph)
