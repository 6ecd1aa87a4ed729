"""`transship` and `earth_movers_distance`."""

from typing import Any

from lowhop_dask.api.graph import Graph, chunked
from lowhop_dask.errors import InputError
from lowhop_dask.flow.demand import check_masses
from lowhop_dask.flow.transship import Flow, FlowSolver, cheap_flow


def transship(
    g: Graph,
    demand: Any,
    epsilon: float = 0.01,
    solver: FlowSolver = "multilevel",
    *,
    max_steps: int | None = None,
) -> Flow:
    """A flow of cost at most `1 + epsilon` times the least. A negative demand is a supply.

    `solver` is "multilevel", or "sherman" for the paper's. Neither can be exact, so `epsilon=0`
    runs SciPy's HiGHS, on small graphs only. Raises `NotConverged` after `max_steps`.
    """
    graph = chunked(g).require_undirected("a flow")
    demand, rounding = check_masses(graph, demand, "demand")
    return cheap_flow(graph, demand, rounding, epsilon, solver, max_steps)


def earth_movers_distance(g: Graph, p: Any, q: Any, epsilon: float = 0.01) -> float:
    """The least cost of moving the masses `p` onto `q`, or at most `1 + epsilon` times it.

    The masses are not normalised: each component must hold as much of one as of the other.
    """
    graph = chunked(g).require_undirected("a flow")
    (p, p_rounding), (q, q_rounding) = check_masses(graph, p, "p"), check_masses(graph, q, "q")
    if (least := min(p.min(initial=0), q.min(initial=0))) < 0:
        raise InputError(f"p and q are masses and must not be negative, but one is {least:g}")
    return cheap_flow(graph, q - p, p_rounding + q_rounding, epsilon, "multilevel", None).cost
