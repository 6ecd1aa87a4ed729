"""Exact transshipment, for `epsilon=0`.

Solves the linear program by the dual simplex method of SciPy's HiGHS. The flow and the dual
potentials go to the certificate, like those of any other solver.
"""

from collections.abc import Callable

import numpy as np

from lowhop_dask.errors import InputError
from lowhop_dask.flow.certificate import Certificate
from lowhop_dask.flow.network import Network

MAX_EDGES = 50_000
_ROUNDING = 1e-10


def is_proven(proof: Certificate) -> bool:
    """Whether the bounds meet up to rounding, and leave no room for a smaller integer."""
    is_integer = proof.cost.is_integer() and proof.cost < 2**50
    return proof.proves(_ROUNDING) and not (is_integer and proof.cost - proof.lower_bound >= 1)


def solve(
    network: Network,
    proof: Certificate,
    epsilon: float,
    max_steps: int,
    report: Callable[[int], None],
) -> int:
    """Returns the simplex iterations."""
    import scipy.optimize

    [(u, v, w, _)], demand = network.regions.chunks, network.demand
    if len(u) > MAX_EDGES:
        raise InputError(
            f"an exact flow (epsilon=0) is limited to {MAX_EDGES:,} edges, and this one has "
            f"{len(u):,}; give a small epsilon such as 0.001"
        )
    entries = np.repeat([-1.0, 1.0], len(u)), (np.r_[u, v], np.tile(np.arange(len(u)), 2))
    incidence = scipy.sparse.csc_array(entries, shape=(len(demand), len(u)))
    # HiGHS's tolerances are absolute. Powers of two change no digit.
    mass, length = 2.0 ** np.floor(np.log2([np.abs(demand).max(), np.median(w)]))
    answer = scipy.optimize.linprog(
        np.tile(w / length, 2),
        A_eq=scipy.sparse.hstack([incidence, -incidence]),
        b_eq=demand / mass,
        method="highs-ds",
        options={"dual_feasibility_tolerance": 1e-10, "primal_feasibility_tolerance": 1e-10},
    )
    if answer.success:
        proof.offer_flow([np.subtract(*np.split(answer.x, 2)) * mass])
        proof.offer_potential(answer.eqlin.marginals * length)
    report(answer.nit)
    return int(answer.nit)
