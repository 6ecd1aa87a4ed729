"""The steps of one period (see `solver`): a pass over each region, and then one over the vertices.

On a cluster the whole period is one task graph, so no step waits for the client.
"""

from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

import numpy as np

from lowhop_dask.flow.multilevel.multigrid import Multigrid
from lowhop_dask.graph.edges import Edges
from lowhop_dask.graph.types import Amounts, Reals
from lowhop_dask.partition.regions import Layout, Regions
from lowhop_dask.runtime.kernels import kernel
from lowhop_dask.runtime.tasks import (
    Handle,
    ask,
    fetch_one,
    persist,
    pick,
    share,
    task,
)


class Fixed(NamedTuple):
    """What a region's side of every step in a period needs."""

    conductances: Handle
    layout: Layout
    scale: Handle
    anchor: Handle


class _Move(NamedTuple):
    flow: Amounts
    inflow: Amounts  # of the extrapolated flow


_Factors: TypeAlias = Iterable[tuple[float, float]]  # each step's relaxation and weight


class Period(NamedTuple):
    """What the vertices' side of every step in a period needs."""

    regions: Regions  # without their chunks
    demand: Amounts
    start: Reals
    cycle: Multigrid
    step_size: float


def steps_here(period: Period, fixed: list[Fixed], factors: _Factors) -> tuple[list[Handle], Reals]:
    """In place."""
    moves = [_new_move(own.layout, own.anchor) for own in fixed]
    potential, scratch = period.start.copy(), np.empty((2, len(period.start)))
    calls = [(*own, move.flow, move) for own, move in zip(fixed, moves, strict=True)]
    for pair in factors:
        inflows = ask(_move, calls, potential, *pair)
        _move_vertices(period, potential, inflows, *pair, scratch)
    return [move.flow for move in moves], potential


def steps_on_workers(
    period: Period, fixed: list[Fixed], factors: _Factors
) -> tuple[list[Handle], Reals]:
    """As one task graph."""
    shared, potential = share(period), share(period.start)
    inputs = [[*map(share, own)] for own in fixed]
    moves = [task(_new_move, layout, anchor) for _, layout, _, anchor in inputs]
    for pair in factors:
        moves = [
            task(_region_step, *own, move, potential, *pair)
            for own, move in zip(inputs, moves, strict=True)
        ]
        potential = task(_vertex_step, shared, potential, [pick(move, 1) for move in moves], *pair)
    potential, *flows = persist([potential, *(pick(move, 0) for move in moves)])
    return flows, fetch_one(potential)


def _new_move(layout: Layout, flow: Amounts) -> _Move:
    return _Move(flow.copy(), np.empty(layout.stop - layout.start + len(layout.ghosts)))


def _region_step(
    edges: Edges,
    layout: Layout,
    scale: Amounts,
    anchor: Amounts,
    last: _Move,
    potential: Reals,
    *factors: float,
) -> _Move:
    move = _Move(*map(np.empty_like, last))
    _move(edges, layout, scale, anchor, last.flow, move, potential, *factors)
    return move


def _vertex_step(period: Period, last: Reals, inflows: list[Amounts], *factors: float) -> Reals:
    potential, (relaxation, weight) = last.copy(), factors
    _move_vertices(period, potential, inflows, relaxation, weight, np.empty((2, len(last))))
    return potential


def _move(
    edges: Edges,
    layout: Layout,
    scale: Amounts,
    anchor: Amounts,
    flow: Amounts,
    out: _Move,
    potential: Reals,
    *factors: float,
) -> Amounts:
    relaxation, weight = factors
    _flow_step(edges, scale, anchor, flow, layout.slice(potential), relaxation, weight, out)
    return out.inflow


def _move_vertices(
    period: Period,
    potential: Reals,
    inflows: list[Amounts],
    relaxation: float,
    weight: float,
    scratch: Reals,
) -> None:
    residual, correction = scratch
    np.subtract(period.demand, period.regions.combine(inflows), out=residual)
    period.cycle.solve(residual, correction)
    _potential_step(potential, period.start, correction, relaxation * period.step_size, weight)


@kernel
def _flow_step(
    edges: Edges,
    scale: Amounts,
    anchor: Amounts,
    flow: Amounts,
    potential: Reals,
    relaxation: float,
    weight: float,
    out: _Move,
) -> None:
    (u, v, conductance), (moved, net) = edges, out
    net[:] = 0
    for edge in range(len(u)):
        tail, head, old, limit = u[edge], v[edge], flow[edge], scale[edge]
        pushed = old + conductance[edge] * (potential[head] - potential[tail])
        clipped = pushed if pushed < limit else limit
        new = pushed - (clipped if clipped > -limit else -limit)
        moved[edge] = (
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
