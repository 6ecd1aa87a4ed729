"""Which solver answers a call.

`"auto"` rents until buying would have been cheaper: it searches exactly until the work spent on a
graph, with what the call asks for, would have paid for an index. Work is counted, not timed, so
the same calls get the same answers on any machine.
"""

from lowhop_dask.emulator.emulator import EmulatorWalks, kept_emulator
from lowhop_dask.graph.core import Graph
from lowhop_dask.search.engine import Engine
from lowhop_dask.search.exact import Searcher
from lowhop_dask.search.patched import PatchSearcher
from lowhop_dask.shortcuts.index import build_index, kept_indexes

DISTANCE_SOLVERS = ("auto", "search", "shortcuts", "emulator")
SMALL_GRAPH = 2000  # vertices; a search of fewer takes as long as the call around it
_SEARCHES_PER_INDEX = 40
_LARGEST_USEFUL_CORE = 0.8  # as a share of the vertices


def engine_for(graph: Graph, epsilon: float, solver: str, searches: int) -> Engine:
    """The engine for a checked call that would otherwise take this many whole searches."""
    if solver == "search":
        return _searcher(graph)
    if solver == "emulator":
        return EmulatorWalks(kept_emulator(graph))
    kept = kept_indexes(graph)
    usable = [built_for for built_for in list(kept) if built_for <= epsilon]
    if usable:
        index = kept[max(usable)]._engine
        is_faster = index.core_size <= _LARGEST_USEFUL_CORE * graph.num_vertices
        return index if is_faster or solver == "shortcuts" else _searcher(graph)
    if solver == "shortcuts":
        return build_index(graph, epsilon)._engine
    searcher = _searcher(graph)
    can_gain = not graph.directed and graph.num_vertices >= SMALL_GRAPH
    if can_gain and searcher.searches + searches >= _SEARCHES_PER_INDEX and not searcher.is_shallow:
        build_index(graph, epsilon)
        return engine_for(graph, epsilon, solver, searches)
    return searcher


def _searcher(graph: Graph) -> Searcher | PatchSearcher:
    return Searcher.of(graph) if graph._is_local else PatchSearcher.of(graph)
