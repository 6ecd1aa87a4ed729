"""`transship` and `earth_movers_distance`: check, reduce, solve, certify, restore."""

import logging
from dataclasses import dataclass
from typing import Any

import numpy as np

from lowhop_dask.errors import InputError, NotConverged
from lowhop_dask.flow import exact, multilevel, sherman
from lowhop_dask.flow.certificate import Certificate
from lowhop_dask.flow.demand import check_masses
from lowhop_dask.flow.network import Reduction, gathered
from lowhop_dask.graph.arrays import Array
from lowhop_dask.graph.core import Graph, check_undirected
from lowhop_dask.graph.progress import progress
from lowhop_dask.graph.validate import check_choice, check_count, check_epsilon

_SOLVERS: dict[str, Any] = {"multilevel": multilevel, "sherman": sherman}
_logger = logging.getLogger("lowhop")


@dataclass(frozen=True, eq=False)
class Flow:
    """A flow that meets the demand, and the proof of its quality.

    `values[i] > 0` runs from `u[i]` to `v[i]` of `Graph.edges()`. No edge's potentials differ by
    more than its weight, so no flow costs less than `lower_bound`, which is `demand @ potential`.
    """

    values: Array
    potential: Array
    cost: float
    lower_bound: float
    solver: str
    steps: int


def transship(
    g: Graph,
    demand: Any,
    epsilon: float = 0.01,
    solver: str = "multilevel",
    *,
    max_steps: int | None = None,
) -> Flow:
    """A flow of cost at most `1 + epsilon` times the least. A negative demand is a supply.

    `solver` is "multilevel", or "sherman" for the paper's. Neither can be exact, so `epsilon=0`
    runs SciPy's HiGHS, on small graphs only. Raises `NotConverged` after `max_steps`.
    """
    demand, rounding = check_masses(check_undirected(g, "a flow"), demand, "demand")
    return _solve(g, demand, rounding, epsilon, solver, max_steps)


def earth_movers_distance(g: Graph, p: Any, q: Any, epsilon: float = 0.01) -> float:
    """The least cost of moving the masses `p` onto `q`, or at most `1 + epsilon` times it.

    The masses are not normalised: each component must hold as much of one as of the other.
    """
    check_undirected(g, "a flow")
    (p, p_rounding), (q, q_rounding) = check_masses(g, p, "p"), check_masses(g, q, "q")
    if (least := min(p.min(initial=0), q.min(initial=0))) < 0:
        raise InputError(f"p and q are masses and must not be negative, but one is {least:g}")
    return _solve(g, q - p, p_rounding + q_rounding, epsilon, "multilevel", None).cost


def _solve(
    graph: Graph, demand: Array, rounding: Array, epsilon: float, solver: str, max_steps: int | None
) -> Flow:
    epsilon, method = check_epsilon(epsilon), _SOLVERS[check_choice(solver, "solver", _SOLVERS)]
    max_steps = method.MAX_STEPS if max_steps is None else check_count(max_steps, "max_steps", 0)
    if epsilon == 0:
        solver, method = "highs", exact
    is_chunked = method is multilevel
    reduction = Reduction(graph, demand, rounding, graph.npartitions if is_chunked else 1)
    network = reduction.network if is_chunked else gathered(reduction.network)
    proof, steps = Certificate(network), 0

    with progress("flow") as show:

        def report(steps: int) -> None:
            status = f"step {steps:,}, gap {proof.gap:.3%}, goal {epsilon:.3%}"
            _logger.info("%s: %s", solver, status)
            show(status)

        if proof.cost > 0:
            steps = method.solve(network, proof, epsilon, max_steps, report)

    values, potential = reduction.restore(proof.values(graph.num_edges), proof.potential)
    flow = Flow(values, potential, proof.cost, float(np.sum(demand * potential)), solver, steps)
    if not (proof.proves(epsilon) if epsilon else exact.is_proven(proof)):
        raise NotConverged(
            f"after {steps:,} steps, {solver} has proven a gap of {proof.gap:.3g}, not "
            f"{epsilon:g}; raise epsilon or max_steps, or use this error's `best`",
            flow,
        )
    return flow
