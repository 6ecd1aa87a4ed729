"""The steps of one period (see `solver`): a pass over each region, and then one over the vertices.

A region's flow stays beside its edges through the period, and changes in place.
"""

from typing import Any, NamedTuple

import numpy as np

from lowhop_dask.flow.multilevel.multigrid import Multigrid, subtract_inflow
from lowhop_dask.flow.network import IndexedEdges
from lowhop_dask.graph.edges import Edges
from lowhop_dask.graph.types import Amounts, Reals, Weights
from lowhop_dask.partition.regions import Regions
from lowhop_dask.runtime.kernels import kernel
from lowhop_dask.runtime.residents import Ask


class Region(NamedTuple):
    """One region during a period."""

    conductances: Edges
    w: Weights
    scale: Amounts
    anchor: Amounts  # the flow at the period's start
    flow: Amounts
    net: Amounts  # scratch, by vertex


def new_region(
    edges: IndexedEdges, conductances: Edges, scale: Amounts, flow: Amounts, size: int
) -> Region:
    """At the start of a period."""
    return Region(conductances, edges.w, scale, flow, flow.copy(), np.empty(size))


class Stepper:
    """The vertices' side of a period. The chunks of `regions` are residents."""

    def __init__(self, regions: Regions, ask: Ask, cycle: Multigrid) -> None:
        self._regions, self._ask, self.cycle = regions, ask, cycle
        self.num_vertices = regions.num_vertices
        self._residual, self._correction = np.empty((2, regions.num_vertices))

    def outflow(self, potential: Reals) -> Amounts:
        """What potentials drive out of each vertex. The next pass may overwrite the result."""
        return self._regions.combine(self._pass(_outflow, potential))

    def step(
        self,
        demand: Amounts,
        anchor: Reals,
        potential: Reals,
        step_size: float,
        relaxation: float,
        weight: float,
    ) -> None:
        """Move the flows and `potential`, and pull both back to their anchors."""
        inflow = self._regions.combine(self._pass(_move, potential, relaxation, weight))
        self.cycle.solve(np.subtract(demand, inflow, out=self._residual), self._correction)
        _potential_step(potential, anchor, self._correction, relaxation * step_size, weight)

    def cost_and_tension(self, potential: Reals) -> list[float]:
        """The flow's cost, and the sum of the potential differences, each capped at its weight.

        That sum stands for the total weight, without the edges too heavy to be of use.
        """
        return np.sum(self._pass(_cost_and_tension, potential), axis=0).tolist()

    def _pass(self, function: Any, potential: Reals, *common: float) -> list[Any]:
        calls = zip(self._regions.chunks, self._regions.slices(potential), strict=True)
        return self._ask(function, [*calls], *common)


def _outflow(region: Region, potential: Reals) -> Amounts:
    region.net[:] = 0
    subtract_inflow(region.conductances, potential, region.net)
    return region.net


def _move(region: Region, potential: Reals, relaxation: float, weight: float) -> Amounts:
    """Returns the inflow of the extrapolated flow."""
    _flow_step(region, potential, relaxation, weight)
    return region.net


@kernel
def _flow_step(region: Region, potential: Reals, relaxation: float, weight: float) -> None:
    (u, v, conductance), _, scale, anchor, flow, net = region
    net[:] = 0
    for edge in range(len(u)):
        tail, head, old, limit = u[edge], v[edge], flow[edge], scale[edge]
        pushed = old + conductance[edge] * (potential[head] - potential[tail])
        clipped = pushed if pushed < limit else limit
        new = pushed - (clipped if clipped > -limit else -limit)
        flow[edge] = (
            weight * (relaxation * new - (relaxation - 1) * old) + (1 - weight) * anchor[edge]
        )
        net[tail] -= 2 * new - old
        net[head] += 2 * new - old


@kernel
def _potential_step(
    potential: Reals, anchor: Reals, correction: Reals, size: float, weight: float
) -> None:
    for vertex in range(len(potential)):
        moved = potential[vertex] + size * correction[vertex]
        potential[vertex] = weight * moved + (1 - weight) * anchor[vertex]


@kernel
def _cost_and_tension(region: Region, potential: Reals) -> tuple[float, float]:
    (u, v, _), w, flow = region.conductances, region.w, region.flow
    cost = tension = 0.0
    for edge in range(len(u)):
        cost += w[edge] * abs(flow[edge])
        tension += min(w[edge], abs(potential[v[edge]] - potential[u[edge]]))
    return cost, tension
