"""Upper and lower bounds on the cost of a transshipment, by linear programming duality.

A `Certificate` keeps the cheapest feasible flow and the best feasible potentials seen so far.
Any flow becomes feasible when its residual is routed along a spanning forest. Any potentials become
feasible when lowered to `min_u p(u) + dist(u, v)` or raised to `max_u p(u) - dist(u, v)`. By weak
duality the optimum lies between `demand @ potential` and the flow's cost.
"""

import math
from functools import partial

import numpy as np

from lowhop_dask.flow import forests
from lowhop_dask.flow.envelope import Envelope
from lowhop_dask.flow.forests import ForestEdges
from lowhop_dask.flow.network import IndexedEdges, Network
from lowhop_dask.graph.edges import concatenate, take
from lowhop_dask.graph.types import Amounts, Indices, Reals
from lowhop_dask.partition.regions import Layout
from lowhop_dask.runtime.kernels import inlined, kernel
from lowhop_dask.runtime.tasks import Handle, ask, is_local, side_by_side

_MARGIN = 1e-12  # a share of the bound, by judgement, so that sums in another order confirm it
_THREADED_VERTICES = 10_000  # by judgement: fewer are searched sooner than a thread starts


class Certificate:
    """Starts from the flow on the minimum spanning forest, and from zero potentials."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._envelope = Envelope(network.regions)
        self.potential: Reals = np.zeros(len(network.demand))
        self.lower_bound = 0.0
        self.route_on(network.forest)

    def route_on(self, forest: ForestEdges) -> None:
        """Replace the flow by the one on a spanning forest."""
        self.forest = forest._replace(flow=forests.route(forest.u, forest.v, self._network.demand))
        self.cost = dot(forest.w, np.abs(self.forest.flow))
        self._off_forest: list[Handle] | None = None

    @property
    def gap(self) -> float:
        """The epsilon that has been proven."""
        return self.cost / self.lower_bound - 1 if self.lower_bound > 0 else math.inf

    def proves(self, epsilon: float) -> bool:
        """Whether the flow is certainly within 1+epsilon."""
        return self.cost <= (1 + epsilon) * (1 - _MARGIN) * self.lower_bound

    def offer_flow(self, flows: list[Handle]) -> None:
        """Make a flow feasible along a forest of its most loaded edges, where that costs least."""
        forest, residual, cost_off_forest = self._loaded_forest(flows)
        residual += forests.inflow(forest.u, forest.v, forest.flow, len(residual))
        routed = forests.route(forest.u, forest.v, residual)
        cost = cost_off_forest + dot(forest.w, np.abs(routed))
        if cost < self.cost:
            self.cost, self.forest, self._off_forest = cost, forest._replace(flow=routed), flows

    def offer_potential(self, potential: Reals) -> None:
        """Try both envelopes of some potentials, and their mean."""
        reach = self._network.reach
        potential = np.clip(potential - potential[self._network.anchor], -reach, reach)
        largest = float(np.abs(potential).max())
        if not largest > 1e-290:
            return
        # On this grid every sum is exact, so no edge is violated even by rounding.
        quantum = 2.0 ** (math.frexp(largest)[1] - 50)
        potential = np.rint(potential / quantum) * quantum
        jobs = [partial(self._envelope.below, p, quantum) for p in (potential, -potential)]
        # Several regions keep the threads busy by themselves.
        is_alone = len(chunks := self._network.regions.chunks) == 1 and is_local(chunks)
        is_threaded = is_alone and len(potential) >= _THREADED_VERTICES
        below, negated = side_by_side(*jobs) if is_threaded else [job() for job in jobs]
        above = -negated
        for feasible in (below, above, (below + above) / 2):
            if (bound := accurate_dot(self._network.demand, feasible)) > self.lower_bound:
                self.potential, self.lower_bound = feasible, bound

    def values(self, num_edges: int) -> Amounts:
        """The best flow, by position in `Graph.edges()`."""
        values = np.zeros(num_edges)
        for own in zip(self._network.regions.chunks, self._off_forest or [], strict=False):
            [(ids, flow)] = ask(_by_id, [own])
            values[ids] = flow
        values[self.forest.id] = self.forest.flow
        return values

    def _loaded_forest(self, flows: list[Handle]) -> tuple[ForestEdges, Amounts, float]:
        """The forest, the demand that the flow leaves unmet, and its cost on the other edges."""
        regions = self._network.regions
        own = [*zip(regions.chunks, regions.layouts, flows, strict=True)]
        parts, inflows, costs = zip(*ask(_forest_candidates, own), strict=True)
        unmet = self._network.demand - regions.combine(inflows)
        if len(parts) == 1:
            return parts[0], unmet, costs[0]
        candidates = concatenate(parts)
        del parts, inflows  # a flow's memory peaks here
        rows = forests.forest_rows(candidates.u, candidates.v, candidates.priority)
        # Added up afresh: a difference of sums could lose the cost among larger terms.
        load = np.abs(candidates.flow)
        load[rows] = 0
        return take(candidates, rows), unmet, sum(costs) + dot(candidates.w, load)


@kernel
def dot(a: Reals, b: Reals) -> float:
    """Unlike BLAS, the same sum on every machine and thread count."""
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@kernel
def accurate_dot(a: Reals, b: Reals) -> float:
    """In twice the precision (Ogita, Rump and Oishi, 2005): a lower bound's terms mostly cancel."""
    total = error = 0.0
    for i in range(len(a)):
        (a_high, a_low), (b_high, b_low), term = _halves(a[i]), _halves(b[i]), a[i] * b[i]
        error += a_high * b_high - term + a_high * b_low + a_low * b_high + a_low * b_low
        before, total = total, total + term
        added = total - before
        error += (before - (total - added)) + (term - added)
    return total + error


@inlined
def _halves(x: float) -> tuple[float, float]:
    """Two numbers of 26 bits, whose products are exact."""
    stretched = x * (2.0**27 + 1)
    high = stretched - (stretched - x)
    return high, x - high


def _forest_candidates(
    edges: IndexedEdges, layout: Layout, flow: Amounts
) -> tuple[ForestEdges, Amounts, float]:
    """One region's candidates for the forest, its net inflow, and the cost of its other edges."""
    load, vertices = np.abs(flow), layout.vertices()
    with np.errstate(over="ignore"):
        magnitude = np.where(load > 0, load, edges.w).astype(np.float32).view(np.uint32) >> 16
    priority = np.where(load > 0, 0x7FFF - magnitude, 0x8000 + magnitude).astype(np.uint16)
    rows = forests.forest_rows(edges.u, edges.v, priority)
    ends = vertices[edges.u[rows]], vertices[edges.v[rows]]
    candidates = ForestEdges(*ends, edges.w[rows], edges.id[rows], flow[rows], priority[rows])
    load[rows] = 0
    return candidates, forests.inflow(edges.u, edges.v, flow, len(vertices)), dot(edges.w, load)


def _by_id(edges: IndexedEdges, flow: Amounts) -> tuple[Indices, Amounts]:
    return edges.id, flow
