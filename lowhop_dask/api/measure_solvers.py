"""Measures over many sources: choose the solver, and hand it to `measures`."""

import math

import numpy as np

from lowhop_dask.api.choice import SMALL_GRAPH, Reach, engine_for, error_of
from lowhop_dask.arguments import DISTANCE_SOLVERS, DistanceSolver, PathSolver, check_choice
from lowhop_dask.graph.adjacency import Adjacency
from lowhop_dask.graph.arrays import counting_order, inverse_permutation
from lowhop_dask.graph.chunked import ChunkedGraph
from lowhop_dask.graph.edges import take
from lowhop_dask.graph.types import Indices, Lengths, Reals, Vertex, Vertices
from lowhop_dask.measures.accessibility import decayed_sums, with_doubt
from lowhop_dask.measures.betweenness import solve
from lowhop_dask.measures.betweenness.problem import Loads, Rules
from lowhop_dask.measures.extremes import (
    Extreme,
    eccentricities_by_bounds,
    extreme_by_bounds,
)
from lowhop_dask.measures.leaders import sums_by_leaders
from lowhop_dask.measures.totals import inverse_sums_by, totals_by
from lowhop_dask.partition.order import compact_positions
from lowhop_dask.runtime.progress import log_solver
from lowhop_dask.runtime.schedulers import in_process
from lowhop_dask.search.decay import Decay
from lowhop_dask.search.engine import Engine
from lowhop_dask.search.exact import Searcher
from lowhop_dask.search.regional import searcher_of
from lowhop_dask.search.totals import Totals

_FEWEST_BOUNDED = 2000  # sources; fewer cost less one by one; by judgement
_INDEX_SHARE = 0.2  # of epsilon, if leaders are to have the rest; by judgement
_DENSE_SHARE = 1 / 8  # of the vertices, from which sources share their balls; by judgement


def totals(
    graph: ChunkedGraph,
    sources: Vertices,
    epsilon: float,
    solver: PathSolver = "auto",
    *,
    cutoff: float = math.inf,
    with_inverse: bool = False,
    reverse: bool = False,
) -> Totals:
    """For each checked source, totals over the vertices within `cutoff` of it."""
    checked, size, order = _distance_solver(solver), 0, None
    if cutoff == math.inf:
        engine = engine_for(graph, epsilon, checked, len(sources), reverse)
    elif len(sources) <= Engine.batch_size or searcher_of(graph).is_shallow:
        engine = searcher_of(graph, reverse)
    else:
        reach = Reach.of(graph, sources, graph.num_vertices, cutoff, reverse)
        may_index = checked == "auto" and graph.has_integer_weights  # else it would round otherwise
        engine = reach.engine(graph, reverse) if may_index else searcher_of(graph, reverse)
        size, order = reach.batch_size, _nearby_order(graph, sources)
    log_solver("totals", engine.solver)
    if order is None:
        return totals_by(engine, sources, cutoff, with_inverse)
    found = totals_by(engine, sources[order], cutoff, with_inverse, size)
    return take(found, inverse_permutation(order))


def accessibility(
    graph: ChunkedGraph, amounts: Reals, cutoff: float, beta: float, reverse: bool
) -> Reals:
    """For each vertex, the sum of the decayed amounts within `cutoff`."""
    n, holders = graph.num_vertices, np.flatnonzero(amounts).astype(Vertex)
    spreads = len(holders) < _DENSE_SHARE * n
    starts = holders if spreads else np.arange(n, dtype=Vertex)
    starts = starts[_nearby_order(graph, starts)]
    reach = Reach.of(graph, starts, n, cutoff, reverse != spreads)
    engine = reach.engine(graph, reverse != spreads)
    exact = Decay(amounts, beta, cutoff, cutoff, spreads=False)
    decay = exact._replace(spreads=spreads)
    if not graph.has_integer_weights and (spreads or engine.solver != Searcher.solver):
        decay = with_doubt(decay)
    log_solver("accessibility", engine.solver)
    sums = decayed_sums(engine, reach.batches(engine, starts, n), decay)
    if not spreads:
        sums = sums[inverse_permutation(starts)]
    if len(doubtful := np.flatnonzero(np.isnan(sums)).astype(Vertex)):
        searcher = searcher_of(graph, reverse)
        log_solver("accessibility at the cutoff", searcher.solver)
        sums[doubtful] = decayed_sums(searcher, reach.batches(searcher, doubtful, n), exact)
    return sums


def distance_sums(
    graph: ChunkedGraph,
    sources: Vertices,
    epsilon: float,
    solver: PathSolver = "auto",
    reverse: bool = False,
) -> Totals:
    """Only `reached` and `length`, which for many sources come from a few leaders."""
    found, left = Totals.zeros(len(sources)), np.arange(len(sources))
    if (
        epsilon > 0
        and _may_bound(graph, solver, len(sources))
        and not Searcher.of(graph).is_shallow
    ):
        engine = engine_for(graph, _INDEX_SHARE * epsilon, "auto", len(sources), reverse)
        error = error_of(graph, engine, _INDEX_SHARE * epsilon)
        searcher = Searcher.of(graph).reversed() if reverse else Searcher.of(graph)
        if sums := sums_by_leaders(searcher, engine, error, sources, epsilon):
            log_solver("totals", "leaders")
            found.reached[:], found.length[:] = sums.reached[sources], sums.upper[sources]
            if graph.has_integer_weights:
                np.floor(found.length, out=found.length)
            left = np.flatnonzero(~sums.is_proven[sources])
    return _completed(found, left, graph, sources, epsilon, solver, reverse)


def eccentricities(
    graph: ChunkedGraph, sources: Vertices, epsilon: float, solver: PathSolver = "auto"
) -> Totals:
    """Only `reached` and `farthest`, which for many sources come from bounds."""
    found, left = Totals.zeros(len(sources)), np.arange(len(sources))
    if _may_bound(graph, solver, len(sources)):
        bounds, is_decided = eccentricities_by_bounds(
            graph, sources, epsilon, lambda: engine_for(graph, 0.0, "auto", 1)
        )
        left = np.flatnonzero(~is_decided)
        found.reached[:], found.farthest[:] = bounds.reached[sources], bounds.upper[sources]
        log_solver("totals", "bounds")
    return _completed(found, left, graph, sources, epsilon, solver, False)


def loads(
    graph: ChunkedGraph, arcs: Adjacency, sources: Vertices, targets: Vertices | None, rules: Rules
) -> Loads:
    """The betweenness of the vertices, and of `arcs`: the graph's, with any parallel ones."""
    if graph.has_integer_weights and not rules.origin:  # igraph's tolerance holds for those too
        rules = rules._replace(tolerance=0.0)
    rules = rules._replace(cutoff=float(rules.cutoff))
    return solve.loads(graph, arcs, sources, targets, rules)


def inverse_sums(
    graph: ChunkedGraph, sources: Vertices, targets: Vertices, epsilon: float, solver: PathSolver
) -> Reals:
    """For each checked target, the sum of `1 / d` over the sources at a distance `d > 0`."""
    backward = len(targets) < len(sources)
    if backward:
        sources, targets = targets, sources
    engine = engine_for(graph, epsilon, _distance_solver(solver), len(sources), backward)
    log_solver("totals", engine.solver)
    return inverse_sums_by(engine, sources, targets, axis=int(backward))


def extreme(
    graph: ChunkedGraph, greatest: bool, with_ties: bool, solver: PathSolver = "auto"
) -> Extreme:
    """The diameter or the radius of a graph with vertices; `with_ties`, all that attain it."""

    def in_bulk(vertices: Vertices) -> Lengths:
        # An index adds floats in another order than a search, which would decide ties otherwise.
        return totals(
            graph, vertices, 0, solver if graph.has_integer_weights else "search"
        ).farthest

    return extreme_by_bounds(graph, greatest, with_ties, in_bulk)


def _nearby_order(graph: ChunkedGraph, sources: Vertices) -> Indices:
    """An order in which neighbours are searched together, if the sources are dense enough."""
    n = graph.num_vertices
    if len(sources) < _DENSE_SHARE * n or n < SMALL_GRAPH:
        return np.arange(len(sources))
    with in_process(graph.is_local):
        position = graph.keep("positions", lambda: compact_positions(graph.chunks, n, 0).gather())
    return counting_order(position[sources])


def _may_bound(graph: ChunkedGraph, solver: PathSolver, count: int) -> bool:
    return solver == "auto" and count >= _FEWEST_BOUNDED and graph.is_local


def _completed(
    found: Totals,
    left: Indices,
    graph: ChunkedGraph,
    sources: Vertices,
    epsilon: float,
    solver: PathSolver,
    reverse: bool,
) -> Totals:
    if len(left):
        rest = totals(graph, sources[left], epsilon, solver, reverse=reverse)
        for column, values in zip(found, rest, strict=True):
            column[left] = values
    return found


def _distance_solver(solver: PathSolver) -> DistanceSolver:
    return check_choice(solver, "solver", DISTANCE_SOLVERS)
