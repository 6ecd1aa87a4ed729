"""Approximate transshipment by a restarted primal-dual hybrid gradient method (PDHG).

Finds a flow f and potentials p. The scheme is the reflected Halpern PDHG of Lu and Yang (2024),
preconditioned by multigrid.

Each edge has a flow scale F and a conductance c = F / w. With A the incidence matrix, b the demand
and M a multigrid cycle scaled to lie below the inverse of the Laplacian of c, a step is

    f' = shrink(f + c * A^T p, F)        p' = p + M (b - A (2 f' - f))

and step k of a period moves (f, p) to (k + 1) / (k + 2) of the reflection 2 (f', p') - (f, p), plus
the rest of the period's start. After each period F moves towards the flow and M is rebuilt, and
the result is certified.
"""

import math
from collections.abc import Callable
from functools import partial
from threading import Event
from typing import NamedTuple

import numpy as np

from lowhop_dask.flow import forests
from lowhop_dask.flow.certificate import Certificate, dot
from lowhop_dask.flow.multilevel.multigrid import Multigrid, laplacian
from lowhop_dask.flow.network import IndexedEdges, Network
from lowhop_dask.graph.edges import Edges, count
from lowhop_dask.graph.types import Amounts, Reals
from lowhop_dask.partition.regions import Regions
from lowhop_dask.runtime.kernels import kernel
from lowhop_dask.runtime.tasks import Handle, advance, ask, resend, side_by_side

MAX_STEPS = 20_000
_PERIOD = 30
_IDLE_SCALE = 0.1  # an unused edge's flow scale, as a share of the mean flow
_LANCZOS_STEPS = 8
_SAFETY = 1.1  # Lanczos estimates from below
_STEPS_PER_RESEND = 10


class _State(NamedTuple):
    flows: list[Handle]
    scales: list[Handle]
    potential: Reals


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
    steps = 0
    # More regions keep the threads busy by themselves, and overlap would only add to the memory.
    overlaps = len(network.regions.chunks) <= 2

    def certify(state: _State, steps: int) -> None:
        if steps:
            proof.offer_flow(state.flows)
            proof.offer_potential(state.potential)
        else:  # if the graph is a forest, these potentials are optimal
            tree = forests.root(forest.u, forest.v, len(network.demand))
            proof.offer_potential(
                forests.tight_potential(tree, forest.v, forest.w * np.sign(forest.flow))
            )
        report(steps)
        if proof.proves(epsilon) or steps == max_steps:
            is_over.set()

    try:
        while True:
            length = min(_PERIOD, max_steps - steps)
            next_period = partial(_period, network, state, steps, length, is_over)
            if overlaps:
                _, after = side_by_side(partial(certify, state, steps), next_period)
            else:
                certify(state, steps)
                after = next_period()
            if is_over.is_set():
                return steps
            state, steps = after, steps + length
    finally:
        is_over.set()  # an interrupt must stop the other task too


def _period(network: Network, state: _State, done: int, length: int, is_over: Event) -> _State:
    regions, demand = network.regions, network.demand
    anchors, scales, start = state
    if is_over.is_set():
        return state
    if done:
        scales = _rescaled(regions, state)
    conductances, _ = advance(_conductances, [*zip(regions.chunks, scales, strict=True)])
    graph = regions._replace(chunks=conductances)
    cycle = Multigrid(graph, seed=done)
    step_size = 1 / (_SAFETY * _largest_eigenvalue(cycle, graph, seed=done))

    flows, potential = anchors, start.copy()
    for step in range(length):
        if is_over.is_set():
            break
        # The last step stops at (f', p') itself.
        relaxation, weight = (1.0, 1.0) if step == length - 1 else (2.0, (step + 1) / (step + 2))
        own = zip(conductances, scales, anchors, flows, regions.slices(potential), strict=True)
        flows, inflows = advance(_flow_step, [*own], relaxation, weight)
        correction = cycle.solve(demand - regions.combine(inflows))
        _potential_step(potential, start, correction, relaxation * step_size, weight)
        if (length - 1 - step) % _STEPS_PER_RESEND == 0:
            flows = resend(flows)
    return _State(flows, resend(scales), potential)


def _rescaled(regions: Regions, state: _State) -> list[Handle]:
    own = zip(regions.chunks, state.flows, regions.slices(state.potential), strict=True)
    cost, tension = np.sum(ask(_cost_and_tension, [*own]), axis=0).tolist()
    if not cost > 0 < tension:
        return state.scales
    return advance(
        _rescale, [*zip(state.scales, state.flows, strict=True)], _IDLE_SCALE * cost / tension
    )[0]


def _largest_eigenvalue(cycle: Multigrid, graph: Regions, seed: int) -> float:
    """The largest eigenvalue of M L, by a few Lanczos steps (CG on a random system)."""
    residual = laplacian(graph, np.random.default_rng(seed).standard_normal(graph.num_vertices))
    direction, previous, inverse_step = np.zeros(len(residual)), math.inf, 0.0
    diagonal: list[float] = []
    off_diagonal = []
    for _ in range(_LANCZOS_STEPS):
        preconditioned = cycle.solve(residual)
        size = dot(residual, preconditioned)
        if diagonal and not size > 1e-12 * previous:
            break
        direction = preconditioned + size / previous * direction
        product = laplacian(graph, direction)
        off_diagonal.append(math.sqrt(size / previous) * inverse_step)
        carried, inverse_step = size / previous * inverse_step, dot(direction, product) / size
        diagonal.append(inverse_step + carried)
        residual, previous = residual - product / inverse_step, size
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


@kernel
def _flow_step(
    edges: Edges,
    scale: Amounts,
    anchor: Amounts,
    flow: Amounts,
    potential: Reals,
    relaxation: float,
    weight: float,
) -> tuple[Amounts, Amounts]:
    """The next flow, and the net inflow of the extrapolated one."""
    u, v, conductance = edges
    moved, net = np.empty(len(u)), np.zeros(len(potential))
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
    return moved, net


@kernel
def _potential_step(
    potential: Reals, anchor: Reals, correction: Reals, size: float, weight: float
) -> None:
    for vertex in range(len(potential)):
        moved = potential[vertex] + size * correction[vertex]
        potential[vertex] = weight * moved + (1 - weight) * anchor[vertex]
