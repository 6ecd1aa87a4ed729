"""Eccentricities, the diameter and the radius, from bounds that a few searches give.

A search from s gives its eccentricity e, and bounds that of every v which it reaches both ways:
`max(d(v, s), e - d(s, v)) <= ecc(v) <= d(v, s) + e`. Searches alternate between the vertex with the
least lower bound and the one with the greatest upper bound, until the bounds decide the question
(Takes and Kosters, 2011 and 2013). Where they decide little, as on a cycle, the vertices that are
left are for the caller to compute in bulk.

Unreachable vertices are ignored.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lowhop_dask.graph.adjacency import tails
from lowhop_dask.graph.chunked import ChunkedGraph
from lowhop_dask.graph.components import sizes_of, strong_components, weak_components
from lowhop_dask.graph.types import Lengths, Mask, Reals, Vertex, Vertices
from lowhop_dask.runtime.kernels import kernel
from lowhop_dask.runtime.progress import progress
from lowhop_dask.search.engine import Engine
from lowhop_dask.search.exact import Searcher

_FEWEST_SEARCHES = 32  # before bounds may be given up; by judgement
_SWEEPS_PER_SEARCH = 32  # sources in bulk that cost about one search; a round figure
_ROUNDING = 1e-9  # relative; the worst error of a sum of ten million float64


class Extreme(NamedTuple):
    """An eccentricity, and vertices that have it."""

    value: float
    vertices: Vertices


class Bounds:
    """`lower <= eccentricity <= upper` for every vertex. They are equal only where it is known."""

    def __init__(self, graph: ChunkedGraph, exact: Callable[[], Engine]) -> None:
        self.lower, self.upper, self.reached = _first_bounds(graph)
        self.searches, self._exact = 0, exact
        self._dead_ends: set[int] = set()
        self._rounding = 0.0 if graph.has_integer_weights else _ROUNDING

    def search(self, source: int) -> None:
        """Narrow the bounds."""
        away, back = _both_ways(self._exact(), source)
        found = _tighten(away, back, self.lower, self.upper, self.reached, self._rounding)
        self.lower[source] = self.upper[source] = found
        self.searches += 1
        farthest = int((away == found).argmax())
        if back[farthest] == np.inf and farthest not in self._dead_ends:
            # A search from a dead end bounds nothing, but one towards it does.
            self._dead_ends.add(farthest)
            towards = self._exact().reversed().distances(np.array([farthest], Vertex))
            is_open = (towards < np.inf) & (self.lower < self.upper)
            np.maximum(self.lower, towards * (1 - self._rounding), out=self.lower, where=is_open)

    def pick(self, vertices: Vertices, central: bool) -> int:
        """A central vertex tightens the upper bounds, and a remote one the lower."""
        best = self.lower[vertices].argmin() if central else self.upper[vertices].argmax()
        return int(vertices[best])

    def are_spent(self, num_undecided: int) -> bool:
        """Whether the vertices that are left cost less in bulk than the searches so far."""
        sweeps = _SWEEPS_PER_SEARCH * self.searches * (self.searches >= _FEWEST_SEARCHES)
        return num_undecided <= sweeps


def eccentricities_by_bounds(
    graph: ChunkedGraph, wanted: Vertices, epsilon: float, exact: Callable[[], Engine]
) -> tuple[Bounds, Mask]:
    """The bounds, and the vertices for which they are within 1+ε. For the others it did not pay."""
    bounds, component = Bounds(graph, exact), strong_components(graph.forward(), graph.backward())
    undecided = wanted[sizes_of(component)[wanted] > _SWEEPS_PER_SEARCH]

    def is_decided(vertices: Vertices) -> Mask:
        is_narrow = bounds.upper[vertices] <= (1 + epsilon) * bounds.lower[vertices]
        return is_narrow & (bounds.reached[vertices] > 0)

    with progress("eccentricity") as show:
        while not bounds.are_spent(len(undecided)):
            bounds.search(bounds.pick(undecided, central=bounds.searches % 2 == 1))
            undecided = undecided[~is_decided(undecided)]
            show(f"{bounds.searches} searches, {len(undecided):,} vertices undecided")
    return bounds, is_decided(wanted)


def extreme_by_bounds(
    graph: ChunkedGraph, greatest: bool, with_ties: bool, in_bulk: Callable[[Vertices], Lengths]
) -> Extreme:
    """The diameter or the radius of a graph with vertices; `with_ties`, all that attain it.

    `in_bulk` gives the exact eccentricities of many vertices.
    """
    bounds = Bounds(graph, lambda: Searcher.of(graph))
    lower, upper = bounds.lower, bounds.upper
    sure, hoped = (lower, upper) if greatest else (upper, lower)
    # A bound on floats is never the value itself, so only a search settles a vertex.
    needs_ties, undecided = with_ties or not graph.has_integer_weights, np.arange(len(lower))
    with progress("diameter" if greatest else "radius") as show:
        while True:
            value = sure.max() if greatest else sure.min()
            lead = hoped[undecided] - value if greatest else value - hoped[undecided]
            undecided = undecided[lead >= 0 if needs_ties else lead > 0]
            undecided = undecided[lower[undecided] < upper[undecided]]
            show(f"{bounds.searches} searches, {len(undecided):,} vertices undecided")
            if bounds.are_spent(len(undecided)):
                break
            is_central = bounds.searches % 2 == 1
            pool = np.flatnonzero(lower < upper) if is_central == greatest else undecided
            bounds.search(bounds.pick(pool, is_central))

    if len(undecided):
        sure[undecided] = in_bulk(undecided)
    value = sure.max() if greatest else sure.min()
    return Extreme(float(value), np.flatnonzero(sure == value))


def is_connected(graph: ChunkedGraph) -> bool:
    """Whether every vertex reaches every other, in a graph with vertices."""
    return all(np.isfinite(distance).all() for distance in _both_ways(Searcher.of(graph), 0))


def _first_bounds(graph: ChunkedGraph) -> tuple[Lengths, Lengths, Reals]:
    """Bounds from the sizes of the components, which settle the many small ones.

    Also how many vertices each reaches, or zero while that is not known.
    """
    first_out, head, _ = graph.forward()
    tail, n = tails(first_out), graph.num_vertices
    sizes, has_arcs = sizes_of(weak_components(tail, head, n)), np.zeros(n, np.bool_)
    has_arcs[tail[tail != head]] = True  # an adapter's rows may have loops
    heaviest = graph.summary.heaviest * (1 if graph.has_integer_weights else 1 + _ROUNDING)
    with np.errstate(over="ignore"):
        upper = (sizes - 1) * has_arcs * heaviest
    reached = ~has_arcs if graph.directed else sizes
    return np.where(has_arcs, graph.summary.lightest, 0.0), upper, reached.astype(float)


@kernel
def _tighten(
    away: Lengths, back: Lengths, lower: Lengths, upper: Lengths, reached: Reals, rounding: float
) -> float:
    """Narrow the bounds by the distances from one vertex and to it. Returns its eccentricity."""
    eccentricity, count = 0.0, 0
    for distance in away:
        if eccentricity < distance < np.inf:
            eccentricity = distance
        count += distance < np.inf
    for v in range(len(away)):
        is_mutual = (away[v] < np.inf) & (back[v] < np.inf)
        is_open = is_mutual & (lower[v] < upper[v])
        least = max(back[v] * (1 - rounding), eccentricity * (1 - rounding) - away[v])
        most = (back[v] + eccentricity) * (1 + rounding)
        lower[v] = least if is_open & (least > lower[v]) else lower[v]
        upper[v] = most if is_open & (most < upper[v]) else upper[v]
        reached[v] = count if is_mutual else reached[v]
    return eccentricity


def _both_ways(engine: Engine, vertex: int) -> tuple[Lengths, Lengths]:
    source, turned = np.array([vertex], Vertex), engine.reversed()
    away = np.asarray(engine.distances(source))
    return away, away if turned is engine else np.asarray(turned.distances(source))
