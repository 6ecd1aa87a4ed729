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
from typing import Any, NamedTuple

import numpy as np

from lowhop_dask.flow import forests
from lowhop_dask.flow.certificate import Certificate, dot
from lowhop_dask.flow.multilevel.multigrid import Multigrid
from lowhop_dask.flow.multilevel.steps import Region, Stepper, new_region
from lowhop_dask.flow.network import IndexedEdges, Network
from lowhop_dask.graph.edges import Edges, count
from lowhop_dask.graph.types import Amounts, Reals
from lowhop_dask.runtime.residents import Ask, with_residents
from lowhop_dask.runtime.tasks import Handle, ask, is_local, share, transform

MAX_STEPS = 20_000  # only ends a run that does not converge; by judgement
_PERIOD = 24  # steps between changes of the scales; by judgement
# A proof is tried this often, or once the gap seems this share of epsilon; by judgement.
_PROOF_STEPS, _NEAR = 5 * _PERIOD, 0.5
_IDLE_SCALE = 0.1  # an unused edge's flow scale, as a share of the mean flow; by judgement
_LANCZOS_STEPS, _CAREFUL_LANCZOS_STEPS = 8, 30  # before and after a divergence; by judgement
# Periods until the scales settle, and that a step size then lasts; by judgement.
_SETTLED, _STEP_LIFE = 2, 4
_DIVERGED = 4  # times the cost of a feasible flow; by judgement
_SAFETY = 1.1  # a factor on the eigenvalue, by judgement, since Lanczos estimates from below


class _State(NamedTuple):
    flows: list[Handle]
    scales: list[Handle]
    potential: Reals
    cost: float = 0.0  # of the flows as they are
    step_size: float = 0.0


def solve(
    network: Network,
    proof: Certificate,
    epsilon: float,
    max_steps: int,
    report: Callable[[int], None],
) -> int:
    """Step until the certificate proves epsilon, or for `max_steps`. Returns the steps."""
    forest = proof.forest
    num_edges = sum(ask(count, network.regions.chunks))
    first_scale = _IDLE_SCALE * proof.cost / (forest.w[forest.flow != 0].mean() * num_edges)
    flows, scales = (transform(_filled, network.regions.chunks, x) for x in (0.0, first_scale))
    state = _State(flows, scales, np.zeros(len(network.demand)))
    steps, lanczos_steps = 0, _LANCZOS_STEPS
    while True:
        is_due = steps == max_steps
        if not steps and (is_due or len(forest.u) == num_edges):  # optimal on a forest
            tree = forests.root(forest.u, forest.v, len(network.demand))
            rise, zero = forest.w * np.sign(forest.flow), np.zeros(len(network.demand))
            proof.offer_potential(forests.tight_potential(tree, forest.v, rise, zero))
        elif steps:
            is_forced = is_due or steps % _PROOF_STEPS == 0
            # A proof takes as long as a period, and fails while even these two are far apart.
            value = dot(network.demand, state.potential)
            if is_forced or abs(state.cost - value) <= _NEAR * epsilon * state.cost:
                proof.offer_flow(state.flows)
                # Making potentials feasible takes longest, and lowers their value.
                if is_forced or proof.cost <= (1 + epsilon) * value:
                    proof.offer_potential(state.potential)
        report(steps)
        if proof.proves(epsilon) or is_due:
            return steps
        length = min(_PERIOD, max_steps - steps)
        after = _period(network, state, steps, length, lanczos_steps)
        steps += length
        if after.cost <= _DIVERGED * proof.cost or lanczos_steps == _CAREFUL_LANCZOS_STEPS:
            state = after
        else:  # the step was too long, because Lanczos missed the largest eigenvalue
            lanczos_steps = _CAREFUL_LANCZOS_STEPS


def _period(network: Network, state: _State, done: int, length: int, lanczos_steps: int) -> _State:
    regions, demand, number = network.regions, network.demand, done // _PERIOD
    conductances = transform(_conductances, [*zip(regions.chunks, state.scales, strict=True)])
    cycle = Multigrid(regions._replace(chunks=conductances), seed=done)
    is_step_due = (
        number <= _SETTLED or number % _STEP_LIFE == _SETTLED or lanczos_steps > _LANCZOS_STEPS
    )

    def run(residents: list[Any], ask: Ask) -> _State:
        stepper = Stepper(regions._replace(chunks=residents), ask, cycle)
        step_size = state.step_size
        if is_step_due:
            step_size = 1 / (_SAFETY * _largest_eigenvalue(stepper, lanczos_steps, seed=done))
        potential = state.potential.copy()
        for step in range(length):
            # The last step stops at (f', p') itself.
            factors = (2.0, (step + 1) / (step + 2)) if step < length - 1 else (1.0, 1.0)
            stepper.step(demand, state.potential, potential, step_size, *factors)
        cost, tension = stepper.cost_and_tension(potential)
        idle = _IDLE_SCALE * cost / tension if cost > 0 < tension else 0.0
        # They go back as new inputs, so that Dask can restore them without their history.
        place = (lambda value: value) if is_local(conductances) else share
        ends = [[*map(place, *ask(_flow_and_scale, [(one,)], idle))] for one in residents]
        flows, scales = map(list, zip(*ends, strict=True))
        return _State(flows, scales, potential, cost, step_size)

    sizes = [layout.size for layout in regions.layouts]
    inputs = zip(regions.chunks, conductances, state.scales, state.flows, sizes, strict=True)
    return with_residents(new_region, [*inputs], run)


def _largest_eigenvalue(stepper: Stepper, steps: int, seed: int) -> float:
    """The largest eigenvalue of M L, by a few Lanczos steps (CG on a random system)."""
    direction, preconditioned = np.zeros((2, stepper.num_vertices))
    residual = stepper.outflow(np.random.default_rng(seed).standard_normal(len(direction))).copy()
    previous, inverse_step = math.inf, 0.0
    diagonal: list[float] = []
    off_diagonal = []
    for _ in range(steps):
        stepper.cycle.solve(residual, preconditioned)
        size = dot(residual, preconditioned)
        if diagonal and not size > 1e-12 * previous:
            break
        direction *= size / previous
        direction += preconditioned
        product = stepper.outflow(direction)  # -L direction
        off_diagonal.append(math.sqrt(size / previous) * inverse_step)
        carried, inverse_step = size / previous * inverse_step, -dot(direction, product) / size
        diagonal.append(inverse_step + carried)
        residual += product / inverse_step
        previous = size
    return float(np.linalg.eigvalsh(np.diag(diagonal) + np.diag(off_diagonal[1:], -1))[-1])


def _filled(edges: IndexedEdges, value: float) -> Amounts:
    return np.full(len(edges.u), value)


def _conductances(edges: IndexedEdges, scale: Amounts) -> Edges:
    return Edges(edges.u, edges.v, scale / edges.w)


def _flow_and_scale(region: Region, idle: float) -> tuple[Amounts, Amounts]:
    """The scale moves towards the flow, unless there is none yet."""
    flow, scale = region.flow, region.scale
    return flow, np.sqrt(scale) * np.sqrt(np.abs(flow) + idle) if idle else scale
