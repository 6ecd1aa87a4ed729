"""Exact transshipment, for `epsilon=0`.

Solves the linear program by the dual simplex method of SciPy's HiGHS. Its tolerances hide the light
edges among heavy ones, so its forest is then checked, and finished if need be, by pivots in integer
arithmetic. The flow and the potentials go to the certificate, like those of any other solver.
"""

import logging
from collections.abc import Callable
from concurrent.futures import Future, wait
from functools import partial
from threading import Thread
from typing import Any

import numpy as np

from lowhop_dask.errors import InputError
from lowhop_dask.flow.certificate import Certificate
from lowhop_dask.flow.forests import ForestEdges, forest_rows
from lowhop_dask.flow.network import Network
from lowhop_dask.flow.simplex import optimal_forest
from lowhop_dask.graph.edges import Edges, take
from lowhop_dask.graph.types import Amounts, Indices

MAX_EDGES = 50_000  # by judgement: HiGHS cannot be interrupted, so its run must be short
_HIGHS_RANGE = 2.0**20  # a factor either side of the median weight; by judgement
_logger = logging.getLogger("lowhop")


def solve(
    network: Network,
    proof: Certificate,
    epsilon: float,
    max_steps: int,
    report: Callable[[int], None],
) -> int:
    """Returns the simplex iterations."""
    [(u, v, w, ids)], demand = network.regions.chunks, network.demand
    if len(u) > MAX_EDGES:
        raise InputError(
            f"an exact flow (epsilon=0) is limited to {MAX_EDGES:,} edges, and this one has "
            f"{len(u):,}; give a small epsilon such as 0.001"
        )
    # An edge above the span is not used, and its full weight would only coarsen the potentials.
    edges = Edges(u, v, np.minimum(w, 2 * network.span))
    rows, steps = _highs_forest(edges, demand)
    rows, potential, pivots = optimal_forest(edges, demand, rows)
    _logger.info("highs: %d iterations, then %d pivots in integer arithmetic", steps, pivots)
    unset = np.zeros(len(u))
    proof.route_on(take(ForestEdges(u, v, w, ids, unset, unset), rows))
    proof.offer_potential(potential)
    report(steps + pivots)
    return steps + pivots


def _highs_forest(edges: Edges, demand: Amounts) -> tuple[Indices, int]:
    """The rows of a spanning forest that is optimal or nearly so, and the iterations."""
    import scipy.optimize

    u, v, w = edges
    entries = np.repeat([-1.0, 1.0], len(u)), (np.r_[u, v], np.tile(np.arange(len(u)), 2))
    incidence = scipy.sparse.csc_array(entries, shape=(len(demand), len(u)))
    # HiGHS's tolerances are absolute. Powers of two change no digit.
    mass, length = 2.0 ** np.floor(np.log2([np.abs(demand).max(), np.median(w)]))
    cost = np.clip(w / length, 1 / _HIGHS_RANGE, _HIGHS_RANGE)
    answer = _interruptibly(
        partial(
            scipy.optimize.linprog,
            np.tile(cost, 2),
            A_eq=scipy.sparse.hstack([incidence, -incidence]),
            b_eq=demand / mass,
            method="highs-ds",
        )
    )
    if not answer.success:
        _logger.info("highs: %s The pivots start from the lightest forest.", answer.message)
        return forest_rows(u, v, w), int(answer.nit)
    load = np.add(*np.split(answer.x, 2))
    slack = cost - np.abs(incidence.T @ answer.eqlin.marginals)
    return forest_rows(u, v, np.where(load > 0, -np.inf, slack)), int(answer.nit)


def _interruptibly(call: Callable[[], Any]) -> Any:
    """SciPy cannot stop HiGHS. An interrupt abandons it on a thread that does not delay an exit."""
    outcome: Future[Any] = Future()

    def run() -> None:
        try:
            outcome.set_result(call())
        except BaseException as error:
            outcome.set_exception(error)

    Thread(target=run, name="lowhop-highs", daemon=True).start()
    while not outcome.done():
        wait([outcome], timeout=0.1)  # not every platform interrupts a wait without end
    return outcome.result()
