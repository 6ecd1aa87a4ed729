"""Exact flows on arcs as they are: to whole units and back, with a proof of whatever the answer is.

Fractional amounts are rounded to 2**-52 of the supply, or of the largest flow if cycles of negative
cost carry far more.
"""

import logging
import math
from typing import NamedTuple

import numpy as np

from lowhop_dask.arguments import AmountsTooLarge
from lowhop_dask.errors import InputError
from lowhop_dask.flow.certificate import accurate_dot
from lowhop_dask.flow.demand import Infeasible, Unbounded
from lowhop_dask.flow.forests import NEGLIGIBLE
from lowhop_dask.flow.results import Flow
from lowhop_dask.flow.simplex.pivots import UNLIMITED
from lowhop_dask.flow.simplex.stages import Optimum, lowered, optimum, residual_arcs
from lowhop_dask.graph.adjacency import from_arcs
from lowhop_dask.graph.edges import Edges, take
from lowhop_dask.graph.labels import Labels
from lowhop_dask.graph.types import Amounts, Array, Counts, Reals, Vertex, Vertices
from lowhop_dask.runtime.progress import progress
from lowhop_dask.search.exact import Searcher

SOLVER = "simplex"
_PRECISION, _HEADROOM = 52, 9  # bits of the supply, and above it up to half of `UNLIMITED`
_TOLERANCE = 1e-10  # the share of the cost, or of the supply, that rounding may lose
_NAMED = 10  # vertices in an error
_logger = logging.getLogger("lowhop")


class Network(NamedTuple):
    """Checked numbers: floats, or objects where integers are too large for those."""

    arcs: Edges
    capacity: Array
    demand: Array
    rounding: Amounts  # the error that each demand may carry
    labels: Labels


def exact_flow(network: Network, integers: tuple[bool, bool] = (False, False)) -> Flow:
    """The cheapest flow. `integers` says whether to give its amounts, and its costs, as such."""
    (u, v, cost), capacity, demand, *_ = network
    if integers[1] and int(abs(cost).max(initial=0)) * len(demand) >= 2**53:
        cost = _as_integers(cost)
    found, exponent = solve(network._replace(arcs=Edges(u, v, cost)))
    if integers[0] and exponent:
        raise AmountsTooLarge(
            "integer supplies and flows must stay below 2**60; give floats instead"
        )
    values: Array = found.flow
    if not integers[0]:
        values = np.minimum(np.ldexp(values, exponent), capacity.astype(float))
    potential, used = found.potential, np.flatnonzero(values)
    is_full = (found.slope < 0) & (capacity < np.inf)
    if not integers[1] and cost.dtype != object:
        potential = _without_rounding(potential, take(network.arcs, ~is_full & (cost >= 0)))
    gain = (potential[v] - potential[u] - cost)[is_full]
    total = _dot(cost[used], values[used], all(integers))
    bound = _dot(np.append(potential, -gain), np.append(demand, capacity[is_full]), all(integers))
    if not (abs(total) < np.inf and abs(bound) < np.inf):
        raise InputError("the flow's cost is beyond the range of 64-bit floats; change the units")
    fits = integers[1] and abs(potential).max(initial=0) < UNLIMITED
    potential = potential.astype(np.int64 if fits else float)
    _check_small_demands(network, exponent, _dot(abs(cost[used]), values[used], False))
    return Flow(values, potential, total, bound, SOLVER, found.num_pivots)


def solve(network: Network) -> tuple[Optimum, int]:
    """An optimum in units of a power of two, and that power. Raises if there is none."""
    arcs, capacity, demand, rounding, _ = network
    finite = capacity[(capacity > 0) & (capacity < np.inf)]
    supply, is_whole = abs(demand).sum() / 2, not (np.append(demand, finite) % 1).any()
    if is_whole:
        exponent = max(math.frexp(supply)[1] - _PRECISION - _HEADROOM + 1, 0)
    else:
        exponent = math.frexp(supply or finite.min())[1] - _PRECISION
    with progress("flow") as show:

        def report(pivots: int) -> None:
            _logger.info("%s: %d pivots", SOLVER, pivots)
            show(f"{pivots:,} pivots")

        while True:
            room, wanted = (_in_units(amounts, exponent) for amounts in (capacity, demand))
            is_exact = is_whole and not exponent
            noise = 0 if is_exact else math.ldexp(_TOLERANCE * supply, -exponent) + len(demand)
            imbalance = math.ldexp(rounding.sum(), -exponent)
            if abs(excess := int(wanted.sum())) > noise + imbalance:
                more, less = ("demand", "supply")[:: 1 if excess > 0 else -1]
                amount, every = math.ldexp(abs(excess), exponent), np.arange(len(demand))
                raise Infeasible(f"over all vertices, {more} exceeds {less} by {amount:.6g}", every)
            found = optimum(arcs, room, wanted, report)
            # Rounded demands may not balance within a component, but they excuse no full arc.
            excused = max(excess, 0) if (capacity < np.inf).any() else imbalance
            if found.unmet[found.unmet > 0].sum() > noise + excused:
                raise _infeasible(network, found, room)
            if not (found.flow[room == UNLIMITED] > UNLIMITED // 2).any():
                break
            _check_bounded(network)
            exponent += _HEADROOM
    if noise:  # what is left of sums that should cancel
        found.flow[found.flow <= NEGLIGIBLE * np.abs(wanted).sum() / 2] = 0
    return found, exponent


def _in_units(amounts: Array, exponent: int) -> Counts:
    if amounts.dtype == object and not exponent:
        return np.minimum(amounts, UNLIMITED).astype(np.int64)
    with np.errstate(over="ignore"):
        units = np.rint(np.minimum(np.ldexp(amounts.astype(float), -exponent), UNLIMITED))
    return units.astype(np.int64)


def _infeasible(network: Network, found: Optimum, room: Counts) -> Infeasible:
    """Every arc into the vertices that could pass more to an unmet demand is full."""
    arcs, capacity, demand, _, labels = network
    tail, head, _ = residual_arcs(arcs, room, found.flow)
    inside = np.sort(
        _searcher(head, tail, len(demand)).tree(np.array([found.unmet.argmax()], Vertex)).vertices
    )
    needed = demand[inside].sum()
    entering = capacity[np.isin(arcs.v, inside) & ~np.isin(arcs.u, inside)].sum()
    return Infeasible(
        f"no flow meets the demand: the vertices {{{', '.join(_names(labels, inside))}}} need "
        f"{needed:.15g} in all, and the arcs into them carry at most {entering:.15g}",
        inside,
    )


def _check_bounded(network: Network) -> None:
    """Look for a circulation of negative cost on the arcs without a capacity, one unit each."""
    arcs, n = take(network.arcs, network.capacity == np.inf), len(network.demand)
    found = optimum(arcs, np.ones(len(arcs.u), np.int64), np.zeros(n, np.int64), lambda _: None)
    if found.slope.min(initial=0) < 0:
        tail, head, _ = take(arcs, found.flow > 0)
        best = found.slope.argmin()
        cycle = _searcher(tail, head, n).path(int(arcs.v[best]), int(arcs.u[best])).vertices
        names = _names(network.labels, cycle)
        raise Unbounded(
            f"the cost has no lower bound: the cycle {' -> '.join([*names, names[0]])} has a "
            "negative cost and no capacity",
            cycle,
        )


def _check_small_demands(network: Network, exponent: int, cost: float) -> None:
    size = abs(network.demand.astype(float))
    lost = size[(size <= NEGLIGIBLE * size.sum() / 2) & (exponent != 0)].sum()
    if lost and lost * float(abs(network.arcs.w).max(initial=0)) > _TOLERANCE * cost:
        raise InputError(
            f"amounts below {NEGLIGIBLE:.0e} of the supply are lost in rounding, but some costs "
            "are so high that they may matter; solve for the small demands separately"
        )


def _searcher(tail: Vertices, head: Vertices, num_vertices: int) -> Searcher:
    ways = (Edges(*ends, np.ones(len(tail))) for ends in ((tail, head), (head, tail)))
    forward, backward = (from_arcs(arcs, num_vertices) for arcs in ways)
    return Searcher(forward, backward, unit_weights=True)


def _names(labels: Labels, vertices: Vertices) -> list[str]:
    names = [*map(repr, labels.at(vertices[:_NAMED]).tolist())]
    return names + [f"{len(vertices) - _NAMED:,} more"] * (len(vertices) > _NAMED)


def _without_rounding(potential: Reals, arcs: Edges) -> Reals:
    """On a grid where sums are exact, so that no rise exceeds these arcs' costs by an ulp."""
    if (potential[arcs.v] - potential[arcs.u] <= arcs.w).all():
        return potential
    step = 4 * math.ulp(largest := np.abs(potential).max())
    steps = arcs._replace(w=np.floor(np.minimum(arcs.w, 4 * largest) / step))
    return lowered(np.rint(potential / step), steps) * step


def _as_integers(values: Array) -> Array:
    return np.asarray(np.frompyfunc(int, 1, 1)(values))


def _dot(a: Array, b: Array, is_integer: bool) -> float:
    if is_integer and abs(a).astype(float) @ abs(b).astype(float) >= 2**53:
        return int(_as_integers(a) @ _as_integers(b))
    total = accurate_dot(a.astype(float), b.astype(float))
    return int(total) if is_integer else total
