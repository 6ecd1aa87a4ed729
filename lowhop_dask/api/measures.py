"""Measures over many sources: choose the solver, and hand it to `measures`."""

import math

from lowhop_dask.api.choice import engine_for
from lowhop_dask.arguments import DISTANCE_SOLVERS, DistanceSolver, PathSolver, check_choice
from lowhop_dask.graph.chunked import ChunkedGraph
from lowhop_dask.graph.types import Lengths, Reals, Vertices
from lowhop_dask.measures.extremes import Extreme, extreme_by_bounds
from lowhop_dask.measures.totals import inverse_sums_by, totals_by
from lowhop_dask.search.engine import Engine
from lowhop_dask.search.exact import Searcher
from lowhop_dask.search.totals import Totals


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
    checked = _distance_solver(solver)
    if cutoff < math.inf:
        engine: Engine = Searcher.of(graph)
    else:
        engine = engine_for(graph, epsilon, checked, len(sources))
    return totals_by(engine.reversed() if reverse else engine, sources, cutoff, with_inverse)


def inverse_sums(
    graph: ChunkedGraph, sources: Vertices, targets: Vertices, epsilon: float, solver: PathSolver
) -> Reals:
    """For each checked target, the sum of `1 / d` over the sources at a distance `d > 0`."""
    backward = len(targets) < len(sources)
    if backward:
        sources, targets = targets, sources
    engine = engine_for(graph, epsilon, _distance_solver(solver), len(sources), backward)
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


def _distance_solver(solver: PathSolver) -> DistanceSolver:
    return check_choice(solver, "solver", DISTANCE_SOLVERS)
