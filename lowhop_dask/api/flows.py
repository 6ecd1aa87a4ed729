"""`transship` and `earth_movers_distance`."""

from numpy.typing import ArrayLike

from lowhop_dask.api.graph import Graph, chunked
from lowhop_dask.arguments import check_choice
from lowhop_dask.errors import InputError
from lowhop_dask.flow.default_solver import default_flow
from lowhop_dask.flow.demand import check_masses
from lowhop_dask.flow.scales import check_flow_epsilon
from lowhop_dask.flow.transship import SOLVERS, Flow, FlowSolver, cheap_flow
from lowhop_dask.graph.validate import check_count


def transship(
    g: Graph,
    demand: ArrayLike,
    epsilon: float = 0.01,
    solver: FlowSolver = "multilevel",
    *,
    max_steps: int | None = None,
) -> Flow:
    """Find a flow without capacities that costs at most `1 + epsilon` times the least.

    Parameters
    ----------
    g : Graph
        An undirected graph.
    demand : array_like of float
        A number for each vertex. A negative one is a supply.
    epsilon : float, default 0.01
        The relative error allowed. 0 is exact: unless one search answers, it runs SciPy's HiGHS, on
        at most 50,000 edges. Any other must be at least 1e-11.
    solver : {"multilevel", "sherman"}, default "multilevel"
        "sherman" is the paper's, and far slower. "multilevel" leaves a single source or sink to one
        exact search.
    max_steps : int, optional
        The limit on steps; by default, the solver's own.

    Returns
    -------
    Flow
        The flow on each edge of `g.edges()`, its cost, and potentials that prove a lower bound.

    Raises
    ------
    InputError
        If the graph is directed, an argument is invalid, a component's demand does not balance, or
        the weights, demands or cost are beyond the limits of 64-bit floats.
    NotConverged
        If the bound is not proven within `max_steps`. Its `best` is a feasible flow.

    Examples
    --------
    >>> g = lh.Graph.from_edges([0, 1], [1, 2], [2.0, 3.0])
    >>> flow = lh.transship(g, [-2, 1, 1])
    >>> flow.values.round(6).tolist(), round(flow.cost)
    ([2.0, 1.0], 7)
    """
    graph = chunked(g).require_undirected("a flow")
    epsilon = check_flow_epsilon(epsilon)
    demand, rounding = check_masses(graph, demand, "demand")
    max_steps = None if max_steps is None else check_count(max_steps, "max_steps", 0)
    if check_choice(solver, "solver", SOLVERS) == "multilevel":
        return default_flow(graph, demand, rounding, epsilon, max_steps)
    return cheap_flow(graph, demand, rounding, epsilon, solver, max_steps)


def earth_movers_distance(g: Graph, p: ArrayLike, q: ArrayLike, epsilon: float = 0.01) -> float:
    """Compute the cost of moving the masses `p` onto `q` along the edges.

    Parameters
    ----------
    g : Graph
        An undirected graph.
    p, q : array_like of float
        A mass for each vertex. They are not normalised.
    epsilon : float, default 0.01
        The relative error allowed. 0 is exact: unless one search answers, it runs SciPy's HiGHS, on
        at most 50,000 edges. Any other must be at least 1e-11.

    Returns
    -------
    float
        At least the least cost, and at most `1 + epsilon` times it.

    Raises
    ------
    InputError
        If the graph is directed, a mass is negative, or a component holds more of one than of the
        other.
    NotConverged
        If the solver runs out of steps.

    Examples
    --------
    >>> g = lh.Graph.from_edges([0, 1], [1, 2], [2.0, 3.0])
    >>> round(lh.earth_movers_distance(g, [1, 0, 0], [0, 0, 1]))
    5
    """
    graph = chunked(g).require_undirected("a flow")
    epsilon = check_flow_epsilon(epsilon)
    (p, p_rounding), (q, q_rounding) = check_masses(graph, p, "p"), check_masses(graph, q, "q")
    if (least := min(p.min(initial=0), q.min(initial=0))) < 0:
        raise InputError(f"p and q are masses and must not be negative, but one is {least:g}")
    return default_flow(graph, q - p, p_rounding + q_rounding, epsilon, None).cost
