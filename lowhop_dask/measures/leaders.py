"""Every vertex's sum of distances within 1+ε, from the searches of a few *leaders*.

Each vertex u is led by the nearest leader l in its strong component, so whoever reaches one reaches
the other, and `d(v, l) - d(u, l) <= d(v, u) <= d(v, l) + d(l, u)`. Summed over u, both bounds are
the distances to the leaders, weighted by how many each leads, less or plus one number for the whole
graph. The leaders are random, but the bounds are certain: a vertex whose bounds are not within 1+ε
is left to a search of its own. After the pivots of Cohen, Delling, Pajor and Werneck (2014).
"""

from typing import NamedTuple

import numpy as np

from lowhop_dask.graph.adjacency import tails
from lowhop_dask.graph.arrays import find_roots
from lowhop_dask.graph.components import strong_components
from lowhop_dask.graph.types import Counts, Lengths, Mask, Reals, Vertex, Vertices
from lowhop_dask.measures.totals import weighted_sums_by
from lowhop_dask.search.engine import Engine
from lowhop_dask.search.exact import Searcher

_PILOT = 64  # leaders, whose sums show how many more are needed; by judgement
_GROWTH = 8  # times the leaders in each further trial; by judgement
_MARGIN = 1.05  # times the gap that is foreseen; by judgement
_ROUNDING = 1e-9  # relative; the worst error of a sum of ten million float64
_WORTHWHILE = 0.8  # of the searches that are needed without leaders; by judgement


class Sums(NamedTuple):
    """By vertex."""

    reached: Reals
    upper: Lengths  # at least the sum of the distances
    is_proven: Mask  # and at most 1+ε times it


class _Cover(NamedTuple):
    leaders: Vertices
    led: Reals  # for each leader, the vertices nearest from it, and those nearest to it
    away: float  # the sum of the distances from each vertex's leader
    back: float


def sums_by_leaders(
    searcher: Searcher, engine: Engine, error: float, wanted: Vertices, epsilon: float
) -> Sums | None:
    """None if leaders would save too little. `engine` is within `1 + error`."""
    within, first, sizes = _strong_components(searcher)
    order = np.random.default_rng(0).permutation(searcher.num_vertices).astype(Vertex)

    def cover(count: int, firsts: Vertices = first) -> _Cover:
        return _cover(within, np.union1d(order[:count], firsts))

    def gap(one: _Cover) -> float:
        return one.away + (1 + epsilon) * one.back

    if len(first) >= _WORTHWHILE * len(wanted):
        return None
    pilot = cover(_PILOT, first[sizes * _PILOT >= len(order)])
    spare = (1 + epsilon) / (1 + error) - 1
    # Each vertex is proven by a gap of at most this much.
    room = np.sort(spare * weighted_sums_by(engine.reversed(), *pilot[:2])[1, wanted])
    counts, gaps = [_PILOT], [gap(pilot)]
    while counts[-1] < np.searchsorted(room, gaps[-1]):
        counts.append(min(_GROWTH * counts[-1], len(order)))
        gaps.append(gap(cover(counts[-1])))
    options = np.geomspace(_PILOT, counts[-1], 100)
    foreseen = _MARGIN * np.expm1(np.interp(np.log(options), np.log(counts), np.log1p(gaps)))
    searches = options + np.searchsorted(room, foreseen)
    if searches.min() + len(first) > _WORTHWHILE * len(wanted):
        return None

    chosen = cover(int(options[searches.argmin()]))
    reached, above, below = weighted_sums_by(engine.reversed(), chosen.leaders, chosen.led)
    upper = (above + chosen.away) * (1 + _ROUNDING)
    lower = below / (1 + error) * (1 - _ROUNDING) - chosen.back * (1 + _ROUNDING)
    return Sums(reached, upper, (upper <= (1 + epsilon) * lower) & (upper < np.inf))


def _strong_components(searcher: Searcher) -> tuple[Searcher, Vertices, Counts]:
    """Searches that stay within them, and the first vertex and the size of each."""
    component = strong_components(searcher.forward, searcher.backward)
    _, first, sizes = np.unique(component, return_index=True, return_counts=True)
    if searcher.forward is not searcher.backward:
        inside = [
            arcs._replace(
                weight=np.where(
                    component[tails(arcs.first_out)] == component[arcs.head], arcs.weight, np.inf
                )
            )
            for arcs in (searcher.forward, searcher.backward)
        ]
        searcher = Searcher(inside[0], inside[1], unit_weights=False)
    return searcher, first.astype(Vertex), sizes


def _cover(within: Searcher, leaders: Vertices) -> _Cover:
    led, radii = [], []
    for searcher in dict.fromkeys([within, within.reversed()]):
        parent, distance = searcher.forest(leaders, np.inf)
        led.append(np.bincount(find_roots(parent), minlength=len(parent))[leaders])
        radii.append(float(distance.sum(where=distance < np.inf)))
    return _Cover(leaders, np.array([led[0], led[-1]], float).T.copy(), radii[0], radii[-1])
