"""The exact diameter or radius, from bounds on the eccentricities.

Returns the value and vertices that attain it, usually after a few searches. A search from s gives
its eccentricity e, and bounds that of every v which it reaches both ways:
`max(d(v, s), e - d(s, v)) <= ecc(v) <= d(v, s) + e`. Searches alternate between the vertex with the
least lower bound and the one with the greatest upper bound, until the bounds decide the question
(Takes and Kosters, 2011). Where they decide little, as on a cycle, the remaining eccentricities are
computed in bulk.

Unreachable vertices are ignored.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lowhop_dask.graph.chunked import ChunkedGraph
from lowhop_dask.graph.types import Lengths, Vertex, Vertices
from lowhop_dask.runtime.kernels import kernel
from lowhop_dask.runtime.progress import progress
from lowhop_dask.search.exact import Searcher

_FEWEST_SEARCHES = 32
_SWEEPS_PER_SEARCH = 32
_ROUNDING = 1e-9


class Extreme(NamedTuple):
    """An eccentricity, and vertices that have it."""

    value: float
    vertices: Vertices


def extreme_by_bounds(
    graph: ChunkedGraph, greatest: bool, with_ties: bool, in_bulk: Callable[[Vertices], Lengths]
) -> Extreme:
    """The diameter or the radius of a graph with vertices; `with_ties`, all that attain it.

    `in_bulk` gives the exact eccentricities of many vertices.
    """
    is_integral = graph.has_integer_weights
    lower, upper = _first_bounds(graph)
    sure, hoped, sign = (lower, upper, 1) if greatest else (upper, lower, -1)
    is_known = lower == upper
    searches = 0
    with progress("diameter" if greatest else "radius") as show:
        while True:
            lead = sign * hoped - (sign * sure).max()
            # A bound on floats is never the value itself, so only a search settles a vertex.
            is_open = ~is_known & (lead >= 0 if with_ties or not is_integral else lead > 0)
            undecided = np.flatnonzero(is_open)
            show(f"{searches} searches, {len(undecided):,} vertices undecided")
            if len(undecided) <= _SWEEPS_PER_SEARCH * searches * (searches >= _FEWEST_SEARCHES):
                break
            # A central vertex tightens the upper bounds, and a remote one the lower.
            is_central = searches % 2 == 1
            pool = np.flatnonzero(~is_known) if is_central == greatest else undecided
            source = pool[lower[pool].argmin() if is_central else upper[pool].argmax()]
            away, back = _both_ways(graph, source)
            lower[source] = upper[source] = _tighten(
                away, back, lower, upper, 0.0 if is_integral else _ROUNDING
            )
            is_known, searches = lower == upper, searches + 1

    if len(undecided):
        sure[undecided] = in_bulk(undecided)
    value = sign * (sign * sure).max()
    return Extreme(float(value), np.flatnonzero(sure == value))


def is_connected(graph: ChunkedGraph) -> bool:
    """Whether every vertex reaches every other, in a graph with vertices."""
    return all(np.isfinite(distance).all() for distance in _both_ways(graph, 0))


def _first_bounds(graph: ChunkedGraph) -> tuple[Lengths, Lengths]:
    """Bounds from the sizes of the components, which settle the many small ones."""
    from scipy.sparse import csgraph, csr_array

    n, (u, v, _) = graph.num_vertices, graph.gather()
    _, component = csgraph.connected_components(csr_array((np.ones(len(u), bool), (u, v)), (n, n)))
    has_arcs = np.bincount(u if graph.directed else np.append(u, v), minlength=n) > 0
    heaviest = graph.summary.heaviest * (1 if graph.has_integer_weights else 1 + _ROUNDING)
    with np.errstate(over="ignore"):
        upper = (np.bincount(component)[component] - 1) * has_arcs * heaviest
    return np.where(has_arcs, graph.summary.lightest, 0.0), upper


@kernel
def _tighten(
    away: Lengths, back: Lengths, lower: Lengths, upper: Lengths, rounding: float
) -> float:
    """Narrow the bounds by the distances from one vertex and to it. Returns its eccentricity."""
    eccentricity = 0.0
    for distance in away:
        eccentricity = max(eccentricity, distance if distance < np.inf else 0.0)
    for v in range(len(away)):
        if away[v] < np.inf and back[v] < np.inf and lower[v] < upper[v]:
            beyond = eccentricity * (1 - rounding) - away[v]
            lower[v] = max(lower[v], back[v] * (1 - rounding), beyond)
            upper[v] = min(upper[v], (back[v] + eccentricity) * (1 + rounding))
    return eccentricity


def _both_ways(graph: ChunkedGraph, vertex: int) -> tuple[Lengths, Lengths]:
    source = np.array([vertex], Vertex)
    away = np.asarray(Searcher.of(graph).distances(source))
    if not graph.directed:
        return away, away
    return away, np.asarray(Searcher.of(graph).reversed().distances(source))
