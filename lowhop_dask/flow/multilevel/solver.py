"""Approximate transshipment by a restarted primal-dual hybrid gradient method (PDHG).

Finds a flow f and potentials p. The scheme is the reflected Halpern PDHG of Lu and Yang (2024),
preconditioned by multigrid.

Each edge has a flow scale F and a conductance c = F / w. With A the incidence matrix, b the demand
and M a multigrid cycle scaled to lie below the inverse of the Laplacian of c, a step is

    f' = shrink(f + c * A^T p, F)        p' = p + M (b - A (2 f' - f))

and step k of a period moves (f, p) to (k + 1) / (k + 2) of the reflection 2 (f', p') - (f, p), plus
the rest of the period's start. After each period F moves towards the flow and M is rebuilt, and
the result is certified if it may be good enough.
"""

import math
from collections.abc import Callable
from functools import partial
from itertools import takewhile
from threading import Event
from typing import NamedTuple

import numpy as np

from lowhop_dask.flow import forests
from lowhop_dask.flow.certificate import Certificate, dot
from lowhop_dask.flow.multilevel.multigrid import Multigrid, unmet
from lowhop_dask.flow.multilevel.steps import Fixed, Period, steps_here, steps_on_workers
from lowhop_dask.flow.network import IndexedEdges, Network
from lowhop_dask.graph.edges import Edges, count
from lowhop_dask.graph.types import Amounts, Reals
from lowhop_dask.partition.regions import Regions
from lowhop_dask.runtime.tasks import (
    Handle,
    advance,
    ask,
    is_local,
    resend,
    side_by_side,
)

MAX_STEPS = 20_000
_PERIOD = 24
_PROOF_STEPS, _NEAR = 5 * _PERIOD, 1.5
_IDLE_SCALE = 0.1  # an unused edge's flow scale, as a share of the mean flow
_LANCZOS_STEPS, _CAREFUL_LANCZOS_STEPS = 8, 30
_SETTLED, _STEP_LIFE = 2, 4  # periods: once the scales have settled, a step size lasts for several
_DIVERGED = 4  # times the cost of a feasible flow
_SAFETY = 1.1  # Lanczos estimates from below


class _State(NamedTuple):
    flows: list[Handle]
    scales: list[Handle]
    potential: Reals
    cost: float = 0.0  # of the flows as they are
    tension: float = 0.0
    step_size: float = 0.0


def solve(
    network: Network,
    proof: Certificate,
    epsilon: float,
    max_steps: int,
    report: Callable[[int], None],
) -> int:
    """Step until the certificate proves epsilon, or for `max_steps`. Returns the steps."""
    forest, is_over = proof.forest, Event()
    num_edges = sum(ask(count, network.regions.chunks))
    first_scale = _IDLE_SCALE * proof.cost / (forest.w[forest.flow != 0].mean() * num_edges)
    flows, _ = advance(_filled, network.regions.chunks, 0.0)
    scales, _ = advance(_filled, network.regions.chunks, first_scale)
    state = _State(flows, scales, np.zeros(len(network.demand)))
    steps, lanczos_steps = 0, _LANCZOS_STEPS
    # More regions keep the threads busy by themselves, and overlap would only add to the memory.
    overlaps = len(network.regions.chunks) <= 2 and is_local(network.regions.chunks)

    def certify(state: _State, steps: int) -> None:
        is_due = steps == max_steps
        if not steps and (is_due or len(forest.u) == num_edges):  # optimal on a forest
            tree = forests.root(forest.u, forest.v, len(network.demand))
            rise, zero = forest.w * np.sign(forest.flow), np.zeros(len(network.demand))
            proof.offer_potential(forests.tight_potential(tree, forest.v, rise, zero))
        elif steps:
            # A proof takes as long as a period, and fails while even these two are far apart.
            apart = abs(state.cost - dot(network.demand, state.potential))
            if is_due or apart <= _NEAR * epsilon * state.cost or steps % _PROOF_STEPS == 0:
                proof.offer_flow(state.flows)
                proof.offer_potential(state.potential)
        report(steps)
        if proof.proves(epsilon) or is_due:
            is_over.set()

    try:
        while True:
            length = min(_PERIOD, max_steps - steps)
            next_period = partial(_period, network, state, steps, length, lanczos_steps, is_over)
            if overlaps:
                _, after = side_by_side(partial(certify, state, steps), next_period)
            else:
                certify(state, steps)
                after = next_period()
            if is_over.is_set():
                return steps
            steps += length
            if after.cost <= _DIVERGED * proof.cost or lanczos_steps == _CAREFUL_LANCZOS_STEPS:
                state = after
            else:  # the step was too long, because Lanczos missed the largest eigenvalue
                lanczos_steps = _CAREFUL_LANCZOS_STEPS
    finally:
        is_over.set()  # an interrupt must stop the other task too


def _period(
    network: Network, state: _State, done: int, length: int, lanczos_steps: int, is_over: Event
) -> _State:
    regions, demand = network.regions, network.demand
    anchors, scales, start, cost, tension, step_size = state
    if is_over.is_set():
        return state
    if cost > 0 < tension:
        idle = _IDLE_SCALE * cost / tension
        scales, _ = advance(_rescale, [*zip(scales, anchors, strict=True)], idle)
    conductances, _ = advance(_conductances, [*zip(regions.chunks, scales, strict=True)])
    graph = regions._replace(chunks=conductances)
    cycle = Multigrid(graph, seed=done)
    number = done // _PERIOD
    if number <= _SETTLED or number % _STEP_LIFE == _SETTLED or lanczos_steps > _LANCZOS_STEPS:
        step_size = 1 / (_SAFETY * _largest_eigenvalue(cycle, graph, lanczos_steps, seed=done))

    period = Period(regions._replace(chunks=[]), demand, start, cycle, step_size)
    fixed = [*map(Fixed, conductances, regions.layouts, scales, anchors)]
    run = steps_here if is_local(conductances) else steps_on_workers
    # The last step stops at (f', p') itself.
    factors = [*((2.0, (step + 1) / (step + 2)) for step in range(length - 1)), (1.0, 1.0)]
    flows, potential = run(period, fixed, takewhile(lambda _: not is_over.is_set(), factors))
    if is_over.is_set():
        return state
    flows = resend(flows)
    own = zip(regions.chunks, flows, regions.slices(potential), strict=True)
    cost, tension = np.sum(ask(_cost_and_tension, [*own]), axis=0).tolist()
    return _State(flows, resend(scales), potential, cost, tension, step_size)


def _largest_eigenvalue(cycle: Multigrid, graph: Regions, steps: int, seed: int) -> float:
    """The largest eigenvalue of M L, by a few Lanczos steps (CG on a random system)."""
    zero, residual, direction, preconditioned, product = np.zeros((5, graph.num_vertices))
    unmet(graph, zero, np.random.default_rng(seed).standard_normal(len(zero)), residual)
    previous, inverse_step = math.inf, 0.0
    diagonal: list[float] = []
    off_diagonal = []
    for _ in range(steps):
        cycle.solve(residual, preconditioned)
        size = dot(residual, preconditioned)
        if diagonal and not size > 1e-12 * previous:
            break
        direction *= size / previous
        direction += preconditioned
        unmet(graph, zero, direction, product)  # -L direction
        off_diagonal.append(math.sqrt(size / previous) * inverse_step)
        carried, inverse_step = size / previous * inverse_step, -dot(direction, product) / size
        diagonal.append(inverse_step + carried)
        product /= inverse_step
        residual += product
        previous = size
    return float(np.linalg.eigvalsh(np.diag(diagonal) + np.diag(off_diagonal[1:], -1))[-1])


def _filled(edges: IndexedEdges, value: float) -> tuple[Amounts, None]:
    return np.full(len(edges.u), value), None


def _conductances(edges: IndexedEdges, scale: Amounts) -> tuple[Edges, None]:
    return Edges(edges.u, edges.v, scale / edges.w), None


def _cost_and_tension(edges: IndexedEdges, flow: Amounts, potential: Reals) -> tuple[float, float]:
    """The flow's cost, and the sum of the potential differences, each capped at its edge's weight.

    That sum stands for the total weight, without the edges too heavy to be of use.
    """
    tension = np.minimum(edges.w, np.abs(potential[edges.v] - potential[edges.u]))
    return dot(edges.w, np.abs(flow)), float(tension.sum())


def _rescale(scale: Amounts, flow: Amounts, idle: float) -> tuple[Amounts, None]:
    return np.sqrt(scale) * np.sqrt(np.abs(flow) + idle), None
