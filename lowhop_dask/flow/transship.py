"""Transshipment: a flow that meets a demand at no more than 1+epsilon times the least cost.

Reduces the graph to a network, runs a solver until a dual lower bound certifies its flow, and maps
the flow and the potentials back to the graph.
"""

import logging
import math
from types import ModuleType
from typing import Literal, TypeAlias

import numpy as np

from lowhop_dask.errors import NotConverged
from lowhop_dask.flow import exact
from lowhop_dask.flow.capacitated import SOLVER as SIMPLEX
from lowhop_dask.flow.certificate import Certificate, accurate_dot
from lowhop_dask.flow.multilevel import solver as multilevel
from lowhop_dask.flow.network import Reduction, gathered
from lowhop_dask.flow.results import Flow
from lowhop_dask.flow.scales import LIGHT_SHARE
from lowhop_dask.flow.sherman import solver as sherman
from lowhop_dask.graph.chunked import ChunkedGraph
from lowhop_dask.graph.types import Amounts
from lowhop_dask.runtime.progress import progress

FlowSolver: TypeAlias = Literal["multilevel", "sherman"]

SOLVERS: dict[str, ModuleType] = {"multilevel": multilevel, "sherman": sherman}
EXACT_ROUNDING = 1e-10  # the share of its cost by which an exact flow may be off; by judgement
_logger = logging.getLogger("lowhop")


def cheap_flow(
    graph: ChunkedGraph,
    demand: Amounts,
    rounding: Amounts,
    epsilon: float,
    solver: str = "multilevel",
    max_steps: int | None = None,
) -> Flow:
    """A certified flow for checked arguments. Each demand may be off by its `rounding`."""
    method = SOLVERS[solver]
    max_steps = method.MAX_STEPS if max_steps is None else max_steps
    if epsilon == 0:
        solver, method = SIMPLEX, exact
    is_chunked = method is multilevel
    reduction = Reduction(graph, demand, rounding, epsilon, len(graph.chunks) if is_chunked else 1)
    network = reduction.network if is_chunked else gathered(reduction.network)
    proof, steps, scales = Certificate(network), 0, reduction.scales
    goal = epsilon * (1 - 2 * LIGHT_SHARE) if reduction.has_light_edges else epsilon

    with progress("flow") as show:

        def report(steps: int) -> None:
            status = f"step {steps:,}, gap {proof.gap:.3%}, goal {epsilon:.3%}"
            _logger.info("%s: %s", solver, status)
            show(status)

        if proof.cost > 0:
            steps = method.solve(network, proof, goal, max_steps, report)

    values, potential, light_cost = reduction.restore(
        proof.values(graph.num_edges), proof.potential
    )
    mass, length = scales.mass_exponent, scales.length_exponent
    cost, lower_bound = proof.cost + light_cost, accurate_dot(np.ldexp(demand, -mass), potential)
    flow = Flow(
        np.ldexp(values, mass, out=values),
        np.ldexp(potential, length),
        math.ldexp(cost, mass + length),
        math.ldexp(lower_bound, mass + length),
        solver,
        steps,
    )
    allowed = epsilon or EXACT_ROUNDING + scales.resolution * len(demand)
    if proof.cost > 0 and cost > (1 + allowed) * proof.lower_bound:
        raise not_proven(flow, epsilon)
    return flow


def not_proven(flow: Flow, epsilon: float) -> NotConverged:
    """The error for a flow whose gap is too wide."""
    gap = flow.cost / flow.lower_bound - 1 if flow.lower_bound else math.inf
    return NotConverged(
        f"after {flow.steps:,} steps, {flow.solver} has proven a gap of {gap:.3g}, not "
        f"{epsilon:g}; raise epsilon or max_steps, or use this error's `best`",
        flow,
    )
