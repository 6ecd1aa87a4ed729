"""`transship`, `earth_movers_distance` and `min_cost_flow`."""

from collections.abc import Mapping, Set, Sized
from itertools import compress
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lowhop_dask.api.graph import Graph, chunked
from lowhop_dask.arguments import check_choice
from lowhop_dask.errors import InputError
from lowhop_dask.flow.capacitated import Network, exact_flow
from lowhop_dask.flow.default_solver import default_flow
from lowhop_dask.flow.demand import check_masses
from lowhop_dask.flow.results import Flow
from lowhop_dask.flow.scales import check_flow_epsilon
from lowhop_dask.flow.transship import SOLVERS, FlowSolver, cheap_flow
from lowhop_dask.graph.chunked import ChunkedGraph
from lowhop_dask.graph.edges import Edges
from lowhop_dask.graph.labels import Labels
from lowhop_dask.graph.types import Amounts, Array, Reals
from lowhop_dask.graph.validate import check_count, check_pairs, check_reals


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
        The graph. On a directed one the flow is always exact, by the network simplex method.
    demand : array_like of float
        A number for each vertex. A negative one is a supply.
    epsilon : float, default 0.01
        The relative error allowed. 0 is exact; any other must be at least 1e-11.
    solver : {"multilevel", "sherman"}, default "multilevel"
        For undirected graphs. "sherman" is the paper's, and far slower. "multilevel" leaves a
        single source or sink to one exact search, and `epsilon=0` to the simplex method.
    max_steps : int, optional
        The limit on steps; by default, the solver's own. The simplex method has none.

    Returns
    -------
    Flow
        The flow on each edge of `g.edges()`, its cost, and potentials that prove a lower bound.

    Raises
    ------
    InputError
        If an argument is invalid, some vertices cannot be served, or the weights, demands or cost
        are beyond the limits of 64-bit floats.
    NotConverged
        If the bound is not proven within `max_steps`. Its `best` is a feasible flow.

    Examples
    --------
    >>> g = lh.Graph.from_edges([0, 1], [1, 2], [2.0, 3.0])
    >>> flow = lh.transship(g, [-2, 1, 1])
    >>> flow.values.round(6).tolist(), round(flow.cost)
    ([2.0, 1.0], 7)
    """
    graph, epsilon = chunked(g), check_flow_epsilon(epsilon)
    demand, rounding = check_masses(graph.labels, demand, "demand")
    max_steps = None if max_steps is None else check_count(max_steps, "max_steps", 0)
    if check_choice(solver, "solver", SOLVERS) == "multilevel":
        return _default_flow(graph, demand, rounding, epsilon, max_steps)
    graph.require_undirected(f"solver {solver!r}")
    return cheap_flow(graph, demand, rounding, epsilon, solver, max_steps)


def earth_movers_distance(g: Graph, p: ArrayLike, q: ArrayLike, epsilon: float = 0.01) -> float:
    """Compute the cost of moving the masses `p` onto `q` along the edges.

    Parameters
    ----------
    g : Graph
        The graph. On a directed one the flow is always exact, by the network simplex method.
    p, q : array_like of float
        A mass for each vertex. They are not normalised.
    epsilon : float, default 0.01
        The relative error allowed. 0 is exact; any other must be at least 1e-11.

    Returns
    -------
    float
        At least the least cost, and at most `1 + epsilon` times it.

    Raises
    ------
    InputError
        If a mass is negative, or some of it has no way to where it is wanted.
    NotConverged
        If the solver runs out of steps.

    Examples
    --------
    >>> g = lh.Graph.from_edges([0, 1], [1, 2], [2.0, 3.0])
    >>> round(lh.earth_movers_distance(g, [1, 0, 0], [0, 0, 1]))
    5
    """
    graph, epsilon = chunked(g), check_flow_epsilon(epsilon)
    (p, p_rounding), (q, q_rounding) = (
        check_masses(graph.labels, p, "p"),
        check_masses(graph.labels, q, "q"),
    )
    if (least := min(p.min(initial=0), q.min(initial=0))) < 0:
        raise InputError(f"p and q are masses and must not be negative, but one is {least:g}")
    return _default_flow(graph, q - p, p_rounding + q_rounding, epsilon, None).cost


def min_cost_flow(
    u: ArrayLike,
    v: ArrayLike,
    cost: ArrayLike,
    demand: ArrayLike,
    capacity: ArrayLike | None = None,
) -> Flow:
    """Find the cheapest flow on arcs with capacities, exactly, by the network simplex method.

    The arcs count as they are given: parallel ones, loops and negative costs too.

    Parameters
    ----------
    u, v : array_like of int
        Arc i leads from vertex `u[i]` to vertex `v[i]`.
    cost : array_like
        The cost of one unit on each arc.
    demand : array_like
        A number for each vertex. A negative one is a supply.
    capacity : array_like, optional
        The most that each arc carries, or `inf`; by default there is no limit.

    Returns
    -------
    Flow
        The flow on each arc, its cost, and potentials that prove it the least. The values are
        integers if the demands and the capacities are.

    Raises
    ------
    InputError
        If an argument is invalid; if some vertices cannot be served; or if a cycle of negative cost
        has no capacity. In the last two cases its attribute `vertices` lists them.

    Examples
    --------
    >>> flow = lh.min_cost_flow([0, 0], [1, 1], [1, 5], demand=[-3, 3], capacity=[2, 9])
    >>> flow.values.tolist(), flow.cost
    ([2, 1], 7)
    """
    if not isinstance(demand, Sized) or getattr(demand, "shape", None) == ():
        raise InputError(f"demand must be an array with a number for each vertex, not {demand!r}")
    return labelled_flow(u, v, cost, demand, capacity, Labels(range(len(demand))))


def labelled_flow(u: Any, v: Any, cost: Any, demand: Any, capacity: Any, labels: Labels) -> Flow:
    """`min_cost_flow`, whose errors name the vertices by these labels."""
    masses, rounding = check_masses(labels, demand, "demand")
    u, v = check_pairs(u, v, len(labels), ("u", "v"))

    def describe(arc: int) -> str:
        return f"arc {arc}, {tuple(labels.at([u[arc], v[arc]]).tolist())},"

    def checked(values: Any, name: str) -> Reals:
        if (
            isinstance(values, Mapping | Set)
            or getattr(values, "shape", None) == ()
            or not isinstance(values, Sized)
            or len(values) != len(u)
        ):
            raise InputError(
                f"{name} must be an array with a number for each of the {len(u):,} arcs"
            )
        return check_reals(values, name, describe)

    capacity = np.full(len(u), np.inf) if capacity is None else capacity
    costs, room = checked(cost, "cost"), checked(capacity, "capacity")
    if np.isinf(costs).any():
        raise InputError(f"{describe(int(np.isinf(costs).argmax()))} has an infinite cost")
    if room.min(initial=0) < 0:
        raise InputError(f"{describe(int(room.argmin()))} has the negative capacity {room.min():g}")
    (cost, has_whole_costs), (demand, is_whole) = _exactly(cost, costs), _exactly(demand, masses)
    is_whole &= bool((room == np.rint(room)).all())
    capacity = _exactly(capacity, room)[0] if is_whole else room
    network = Network(
        Edges(u, v, cost),
        capacity,
        demand if is_whole else masses,
        rounding * (not is_whole),
        labels,
    )
    return exact_flow(network, (is_whole, has_whole_costs))


def _exactly(given: Any, reals: Reals) -> tuple[Array, bool]:
    """The floats, or the given integers if floats round them; and whether they are integers."""
    is_finite, kind = np.isfinite(reals), getattr(getattr(given, "dtype", None), "kind", "O")
    is_integer = kind in "biu" or (
        kind == "O"
        and all(issubclass(one, Integral) for one in set(map(type, compress(given, is_finite))))
    )
    if not is_integer or np.abs(reals).max(initial=0, where=is_finite) < 2**53:
        return reals, is_integer
    exact = np.array(given, object)
    exact[is_finite] = [*map(int, exact[is_finite])]  # NumPy's own would overflow
    return exact, True


def _default_flow(
    graph: ChunkedGraph, demand: Amounts, rounding: Amounts, epsilon: float, max_steps: int | None
) -> Flow:
    if not graph.directed:
        return default_flow(graph, demand, rounding, epsilon, max_steps)
    unlimited = np.full(graph.num_edges, np.inf)
    return exact_flow(Network(graph.gather(), unlimited, demand, rounding, graph.labels))
